// The switch for live values. The values themselves are the server's inlay hints.

import * as vscode from 'vscode';

const SETTING = 'toyls.liveValues.enabled';

export async function toggleLiveValues(): Promise<void> {
  const settings = vscode.workspace.getConfiguration();
  const isEnabled = !settings.get<boolean>(SETTING);
  // A workspace's value would hide a change to the user's.
  const isGlobal = settings.inspect(SETTING)?.workspaceValue === undefined;
  await settings.update(SETTING, isEnabled, isGlobal);
  vscode.window.setStatusBarMessage(`Live values are ${isEnabled ? 'on' : 'off'}`, 3000);
}
