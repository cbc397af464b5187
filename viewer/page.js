// The page that `toyls trace` writes: the source, the output and the picture, at the step that the reader chooses.

/* global drawPicture, element, placeCards */

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
function part(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${id}`);
  return found;
}

/**
 * Each step's whole picture. Its boxes are the latest of each id that its frames lead to.
 * @param {Trace} trace
 * @returns {Picture[]}
 */
function unpack(trace) {
  const cards = trace.cards.map((card) => ({ ...card, rows: card.rows.flatMap((row) => trace.rows[row] ?? []) }));
  /** @type {Map<string, Card>} */
  const latest = new Map();
  return trace.steps.map((step) => {
    for (const box of step.boxes.flatMap((position) => cards[position] ?? [])) latest.set(box.id, box);
    const frames = step.frames.flatMap((position) => cards[position] ?? []);
    // A set's loop also visits what is added meanwhile.
    const reached = new Set(frames);
    for (const card of reached) {
      for (const row of card.rows) {
        const box = row.to === undefined ? undefined : latest.get(row.to);
        if (box) reached.add(box);
      }
    }
    return { frames, boxes: [...reached].slice(frames.length) };
  });
}

/**
 * Each step's places. A box has room from the start for the most rows that it will ever have, so none has to move.
 * @param {Trace} trace
 * @param {Picture[]} pictures
 */
function placeAll(trace, pictures) {
  /** @type {Map<string, number>} */
  const mostRows = new Map();
  for (const { id, rows } of trace.cards) mostRows.set(id, Math.max(rows.length, mostRows.get(id) ?? 0));
  /** @type {Places} */
  let places = new Map();
  return pictures.map((picture) => (places = placeCards(picture, places, (box) => mostRows.get(box.id) ?? 0)));
}

/**
 * @param {Trace} trace
 * @param {Step} step
 */
function caption(trace, step) {
  if (step.event === 'line') return `Line ${step.line} runs next.`;
  return step.event === 'return' ? 'The call is over, and returns to its caller.' : trace.ending;
}

class Listing {
  view = part('source', HTMLDivElement);
  file = -1;

  /** @param {Trace} trace */
  constructor(trace) {
    this.files = trace.files;
  }

  /**
   * @param {Step} step
   * @param {Step | undefined} before
   */
  show(step, before) {
    const file = step.file ?? before?.file ?? 0;
    if (file !== this.file) this.open(file);
    for (const marked of this.view.querySelectorAll('.now, .before')) marked.className = 'line';
    if (before?.event === 'line' && before.file === file) this.line(before)?.classList.add('before');
    this.line(step)?.classList.add('now', step.event === 'failure' ? 'failed' : 'now');
    this.line(step)?.scrollIntoView({ block: 'nearest' });
  }

  /** @param {Step} step */
  line({ line }) {
    return line === undefined ? null : this.view.children.item(line - 1);
  }

  /** @param {number} file */
  open(file) {
    const { name, text } = this.files[file] ?? { name: 'Source', text: '' };
    part('file', HTMLSpanElement).textContent = name;
    this.view.replaceChildren();
    for (const line of text.trimEnd().split(/\r\n|\r|\n/)) this.view.append(element('line', line));
    this.file = file;
  }
}

/** @param {Trace} trace */
function replay(trace) {
  const pictures = unpack(trace);
  const places = placeAll(trace, pictures);
  const listing = new Listing(trace);
  const allOutput = trace.steps.map((step) => step.printed ?? '').join('');
  let printed = 0;
  const outputEnds = trace.steps.map((step) => (printed += step.printed?.length ?? 0));
  const last = trace.steps.length - 1;
  const slider = part('slider', HTMLInputElement);
  const [back, forward] = [part('back', HTMLButtonElement), part('forward', HTMLButtonElement)];
  const output = part('output', HTMLDivElement);
  let current = 0;

  /** @param {number} wanted */
  function show(wanted) {
    current = Math.max(0, Math.min(last, wanted));
    const [step, picture] = [trace.steps[current], pictures[current]];
    if (!step || !picture) return;
    slider.valueAsNumber = current;
    back.ariaDisabled = String(current === 0);
    forward.ariaDisabled = String(current === last);
    part('count', HTMLSpanElement).textContent = `Step ${current + 1} of ${last + 1}`;
    part('caption', HTMLSpanElement).textContent = caption(trace, step);
    const soFar = allOutput.slice(0, outputEnds[current]);
    if (output.textContent !== soFar) {
      output.textContent = soFar;
      output.scrollTop = output.scrollHeight;
    }
    listing.show(step, trace.steps[current - 1]);
    drawPicture(part('picture', HTMLDivElement), picture, places[current] ?? new Map(), pictures[current - 1]);
  }

  document.title = `${trace.title}, step by step`;
  slider.max = String(last);
  slider.addEventListener('input', () => show(slider.valueAsNumber));
  back.addEventListener('click', () => show(current - 1));
  forward.addEventListener('click', () => show(current + 1));
  window.addEventListener('keydown', (event) => {
    const wanted = { ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: last }[event.key];
    if (wanted === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    show(wanted);
  });
  show(0);
}

replay(/** @type {Trace} */ (JSON.parse(part('trace', HTMLScriptElement).text)));
