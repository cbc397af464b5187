// The picture in VS Code, which posts one at each stop of the debugger.

/* global acquireVsCodeApi, drawPicture, element, placeCards */

function followDebugger() {
  const [sentence, canvas] = [element('sentence'), element('picture')];
  document.body.append(sentence, canvas);
  /** @type {Picture | undefined} */
  let shown;
  /** @type {Places} */
  let places = new Map();

  window.addEventListener('message', (/** @type {MessageEvent<Message>} */ { data }) => {
    const picture = 'picture' in data ? data.picture : { frames: [], boxes: [] };
    sentence.textContent = 'sentence' in data ? data.sentence : '';
    // What comes next isn't known here, so each box has room up to the next multiple of four rows.
    places = placeCards(picture, places, (box) => Math.ceil(box.rows.length / 4) * 4);
    drawPicture(canvas, picture, places, shown);
    shown = 'picture' in data ? picture : undefined;
  });
  acquireVsCodeApi().postMessage('ready');
}

followDebugger();
