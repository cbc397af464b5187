// Draws a picture of the memory. The program's text only ever goes into `textContent`.

/* exported drawPicture, element */

/** Sizes in pixels. `picture.css` gets the row's height from here. */
const ROW = 22;
const FRAME_WIDTH = 230;
const BOX_WIDTH = 170;
const GUTTER = 64;
/** How far inside its row an arrow starts. */
const DOT = 12;

/**
 * @param {string} className
 * @param {string} text
 */
function element(className, text = '') {
  const made = document.createElement('div');
  made.className = className;
  made.textContent = text;
  return made;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
function shape(tag, attributes) {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  return made;
}

/** @param {Place} place */
function edges({ column, top }) {
  const left = column === 0 ? 0 : FRAME_WIDTH + GUTTER + (column - 1) * (BOX_WIDTH + GUTTER);
  return { left, right: left + (column === 0 ? FRAME_WIDTH : BOX_WIDTH), top: top * ROW };
}

/**
 * @param {Row} row
 * @param {Card | undefined} earlier the row's card, a step before
 */
function hasChanged(row, earlier) {
  return !earlier?.rows.some((old) => old.name === row.name && old.text === row.text && old.to === row.to);
}

/**
 * @param {Row} row
 * @param {boolean} isChanged
 */
function drawRow({ name, text, to }, isChanged) {
  const row = element(name === '' ? 'row remark' : 'row');
  row.classList.toggle('changed', isChanged);
  row.classList.toggle('points', to !== undefined);
  row.title = `${name} ${text}`.trim();
  row.append(element('name', name), element('value', text));
  return row;
}

/**
 * An arrow comes to a box's title: from the left if it can, and otherwise round to the right.
 * @param {Place} from
 * @param {number} position of the row where it starts
 * @param {Place} to
 * @param {boolean} isChanged
 */
function drawArrow(from, position, to, isChanged) {
  const [source, target] = [edges(from), edges(to)];
  const [startX, startY] = [source.right - DOT, source.top + (position + 1.5) * ROW];
  const side = to.column > from.column ? -1 : 1;
  const [tipX, tipY] = [side < 0 ? target.left : target.right, target.top + ROW / 2];
  const bend = Math.min(GUTTER * 0.7, 26 + Math.abs(tipY - startY) / 8);
  const neckX = tipX + side * 8;
  const curve = `C${source.right + bend} ${startY} ${neckX + side * bend} ${tipY} ${neckX} ${tipY}`;
  const arrow = shape('g', { class: isChanged ? 'changed' : '' });
  arrow.append(
    shape('circle', { cx: startX, cy: startY, r: 3.5 }),
    shape('path', { class: 'arrow', d: `M${startX} ${startY}H${source.right}${curve}` }),
    shape('path', { d: `M${tipX} ${tipY}l${side * 9} -4.5v9z` }),
  );
  return arrow;
}

/**
 * Replaces what `canvas` holds, and marks what differs from the picture `before`.
 * @param {HTMLElement} canvas
 * @param {Picture} picture
 * @param {Places} places
 * @param {Picture | undefined} before
 */
function drawPicture(canvas, picture, places, before = picture) {
  const earlier = new Map([...before.frames, ...before.boxes].map((card) => [card.id, card]));
  const arrows = shape('svg', { 'aria-hidden': 'true' });
  const drawn = [];
  let [width, height] = [0, 0];
  for (const card of [...picture.frames, ...picture.boxes]) {
    const place = places.get(card.id);
    if (!place) continue;
    const { left, right, top } = edges(place);
    const view = element(place.column === 0 ? 'card frame' : 'card box');
    view.classList.toggle('current', card === picture.frames.at(-1));
    Object.assign(view.style, { left: `${left}px`, top: `${top}px`, width: `${right - left}px` });
    // A box that has lost a row has no row to mark.
    const old = earlier.get(card.id);
    const title = element(!old || old.rows.length > card.rows.length ? 'title changed' : 'title', card.title);
    title.title = card.title;
    view.append(title);
    for (const [position, row] of card.rows.entries()) {
      const [isChanged, target] = [hasChanged(row, old), places.get(row.to ?? '')];
      view.append(drawRow(row, isChanged));
      if (target) arrows.append(drawArrow(place, position, target, isChanged));
    }
    drawn.push(view);
    width = Math.max(width, right + GUTTER);
    height = Math.max(height, top + (card.rows.length + 2) * ROW);
  }
  canvas.style.setProperty('--row', `${ROW}px`);
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  canvas.replaceChildren(...drawn, arrows);
  canvas.querySelector('.frame.current')?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
}
