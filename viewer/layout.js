// Gives each card its place. A graph library would lay each step out afresh; here a box stays where it first appeared.

/* exported placeCards */

/** @typedef {Place & { height: number }} Area */

/** The rows between two cards. */
const GAP = 1;

/**
 * Whether `target` is the one successor of `source`, as in a linked list. Such boxes make one column.
 * @param {Card} source
 * @param {Card} target
 */
function isNextLink(source, target) {
  const arrows = source.rows.filter((row) => row.to !== undefined);
  return source.title === target.title && arrows.length === 1 && !arrows[0]?.name.startsWith('[');
}

/**
 * The first free area at or below `wanted`, which it then takes.
 * @param {Area[]} taken in order from the top
 * @param {Area} wanted
 * @returns {Place}
 */
function claim(taken, { column, top, height }) {
  for (const other of taken) {
    if (other.column === column && top < other.top + other.height + GAP && other.top < top + height + GAP) {
      top = other.top + other.height + GAP;
    }
  }
  const below = taken.findIndex((other) => other.top > top);
  taken.splice(below < 0 ? taken.length : below, 0, { column, top, height });
  return { column, top };
}

/**
 * A box keeps its place from `before`, unless the one above grows into it. A new one goes beside what points at it.
 * @param {Picture} picture
 * @param {Places} before
 * @param {(box: Card) => number} roomFor how many rows to keep free for a box, which may yet grow
 * @returns {Places}
 */
function placeCards({ frames, boxes }, before, roomFor) {
  /** @type {Places} */
  const places = new Map();
  let top = 0;
  for (const frame of frames) {
    places.set(frame.id, { column: 0, top });
    top += 1 + frame.rows.length + GAP;
  }

  /** @type {Area[]} */
  const taken = [];
  const staying = boxes.flatMap((box) => {
    const place = before.get(box.id);
    return place ? [{ box, place }] : [];
  });
  for (const { box, place } of staying.sort((one, other) => one.place.top - other.place.top)) {
    places.set(box.id, claim(taken, { ...place, height: 1 + roomFor(box) }));
  }

  const newcomers = new Map(boxes.filter((box) => !places.has(box.id)).map((box) => [box.id, box]));
  for (const source of [...frames, ...boxes]) {
    const from = places.get(source.id);
    for (const [position, row] of source.rows.entries()) {
      const box = newcomers.get(row.to ?? '');
      if (!from || !box) continue;
      const column = from.column > 0 && isNextLink(source, box) ? from.column : from.column + 1;
      places.set(box.id, claim(taken, { column, top: from.top + 1 + position, height: 1 + roomFor(box) }));
      newcomers.delete(box.id);
    }
  }
  return places;
}
