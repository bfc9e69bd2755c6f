// Zooms and pans the diagram. It scrolls as any page does, so the wheel, touch and scroll bars need no code.
import { byId } from '../dom.js';

const [SMALLEST, LARGEST, LARGEST_FIT] = [0.1, 2.5, 1.15];
/** Below this, names cannot be read. */
const LEGIBLE = 0.7;
const STEP = 1.25;

export class Viewport {
  #picture: SVGSVGElement | undefined;
  #scale = 1;
  /** Until the operator zooms, the picture follows the size of the window. */
  #isFitted = true;

  constructor(private readonly canvas: HTMLElement) {
    byId('zoom-in').onclick = () => this.zoom(1);
    byId('zoom-out').onclick = () => this.zoom(-1);
    byId('fit').onclick = () => this.fit();
    new ResizeObserver(() => this.#isFitted && this.fit()).observe(canvas, { box: 'border-box' });
    const onWheel = (event: WheelEvent): void => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(Math.max(-1, Math.min(1, -event.deltaY / 40)), { x: event.clientX, y: event.clientY });
    };
    canvas.addEventListener('wheel', onWheel, { passive: false });
    canvas.onpointerdown = (event) => this.#drag(event);
  }

  show(picture: SVGSVGElement): void {
    const { scrollLeft, scrollTop } = this.canvas;
    this.canvas.replaceChildren((this.#picture = picture));
    if (this.#isFitted) this.fit();
    else this.#resize(this.#scale);
    this.canvas.scrollTo(scrollLeft, scrollTop);
  }

  fit(): void {
    if (this.#picture === undefined) return;
    const { width, height } = this.#picture.viewBox.baseVal;
    this.#isFitted = true;
    this.#resize(Math.min(LARGEST_FIT, (this.canvas.offsetWidth - 2) / width, (this.canvas.offsetHeight - 2) / height));
  }

  /** The point of the window that is given, or the middle of the canvas, stays where it is. */
  zoom(steps: number, around = middleOf(this.canvas)): void {
    if (this.#picture === undefined) return;
    const before = this.#picture.getBoundingClientRect();
    this.#isFitted = false;
    this.#resize(this.#scale * STEP ** steps);
    const after = this.#picture.getBoundingClientRect();
    this.canvas.scrollBy(
      after.left + ((around.x - before.left) * after.width) / before.width - around.x,
      after.top + ((around.y - before.top) * after.height) / before.height - around.y,
    );
  }

  /** Brings a part into sight, at a size that can be read. */
  reveal(part: Element): void {
    const isTooSmall = this.#scale < LEGIBLE;
    if (isTooSmall) this.zoom(Math.log(0.9 / this.#scale) / Math.log(STEP));
    const [own, seen] = [part.getBoundingClientRect(), this.canvas.getBoundingClientRect()];
    const isSeen = own.left >= seen.left && own.right <= seen.right && own.top >= seen.top && own.bottom <= seen.bottom;
    if (isSeen && !isTooSmall) return;
    const [to, from] = [middleOf(part), middleOf(this.canvas)];
    this.canvas.scrollBy(to.x - from.x, to.y - from.y);
  }

  #resize(scale: number): void {
    if (this.#picture === undefined) return;
    const { width, height } = this.#picture.viewBox.baseVal;
    this.#scale = Math.max(SMALLEST, Math.min(LARGEST, scale));
    this.#picture.setAttribute('width', String(width * this.#scale));
    this.#picture.setAttribute('height', String(height * this.#scale));
  }

  #drag(start: PointerEvent): void {
    const { canvas } = this;
    const isOnBar =
      start.target === canvas && (start.offsetX >= canvas.clientWidth || start.offsetY >= canvas.clientHeight);
    if (start.pointerType !== 'mouse' || start.button !== 0 || isOnBar) return;
    const { scrollLeft, scrollTop } = canvas;
    canvas.onpointermove = ({ clientX, clientY, buttons }) => {
      if (buttons === 0) return void (canvas.onpointermove = null);
      const [right, down] = [clientX - start.clientX, clientY - start.clientY];
      // Once captured, the click that ends the drag no longer lands on a node.
      if (Math.hypot(right, down) > 4) canvas.setPointerCapture(start.pointerId);
      if (canvas.hasPointerCapture(start.pointerId)) canvas.scrollTo(scrollLeft - right, scrollTop - down);
    };
  }
}

function middleOf(element: Element): { x: number; y: number } {
  const { left, top, width, height } = element.getBoundingClientRect();
  return { x: left + width / 2, y: top + height / 2 };
}
