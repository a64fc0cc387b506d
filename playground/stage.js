// The frame around the selected layer, and what the pointer and the keys do on the picture.
import { about, encloses, midpoint, shift } from './geometry.js';
import { frameOf, layerAt } from './tree.js';

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const SNAP_DEGREES = 15;
const SMALLEST_DIAGONAL = 8;
/** Screen pixels that a press may wander and still be a click. */
const SLACK = 3;

const degrees = (from, to) => (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI;

// Each gesture starts at a point, and gives the matrix for the point that the pointer has reached.

/** By whole pixels, which keeps a layer that is not turned sharp. */
const moving = (from) => (to) => shift(Math.round(to.x - from.x), Math.round(to.y - from.y));

function scaling(from, corners, index) {
  const [corner, anchor] = [corners[index], corners[(index + 2) % 4]];
  const [x, y] = [corner.x - anchor.x, corner.y - anchor.y];
  const diagonal = Math.hypot(x, y);
  return (to) => {
    const growth = ((to.x - from.x) * x + (to.y - from.y) * y) / diagonal;
    const wanted = Math.max(diagonal + growth, Math.min(diagonal, SMALLEST_DIAGONAL));
    return about(anchor, new DOMMatrix().scale(wanted / diagonal));
  };
}

function turning(from, corners) {
  const centre = midpoint(corners[0], corners[2]);
  const tilt = degrees(corners[0], corners[1]);
  return (to, { shiftKey }) => {
    const free = tilt + degrees(centre, to) - degrees(centre, from);
    const wanted = shiftKey ? Math.round(free / SNAP_DEGREES) * SNAP_DEGREES : free;
    return about(centre, new DOMMatrix().rotate(wanted - tilt));
  };
}

export function connectStage(stage, editor) {
  const [sheet, frame, outline, knob] = ['#sheet', '#frame', '#frame polygon', '#turn'].map(
    (selector) => stage.querySelector(selector),
  );
  const handles = [...stage.querySelectorAll('.corner')];
  let drag;

  function pointOf({ clientX, clientY }) {
    const { left, top, width, height } = sheet.getBoundingClientRect();
    const { page } = editor;
    return {
      x: ((clientX - left) * page.width) / width,
      y: ((clientY - top) * page.height) / height,
    };
  }

  function gestureFor(target, point) {
    const { page, selected } = editor;
    if (target === knob) return turning(point, frameOf(page, selected));
    if (handles.includes(target)) {
      return scaling(point, frameOf(page, selected), handles.indexOf(target));
    }
    const inside =
      selected && selected.visible !== false && encloses(frameOf(page, selected), point);
    if (!inside) editor.select(layerAt(page, point));
    return editor.selected && moving(point);
  }

  stage.addEventListener('pointerdown', (press) => {
    if (!press.isPrimary || press.button !== 0) return;
    const gesture = gestureFor(press.target, pointOf(press));
    if (!gesture) return;
    drag = { press, gesture, layer: editor.selected, place: editor.grab(editor.selected) };
    stage.setPointerCapture(press.pointerId);
  });

  stage.addEventListener('pointermove', (event) => {
    if (event.pointerId !== drag?.press.pointerId || drag.layer !== editor.selected) return;
    drag.moved ||= Math.hypot(event.x - drag.press.x, event.y - drag.press.y) > SLACK;
    if (drag.moved) drag.place(drag.gesture(pointOf(event), event));
  });

  stage.addEventListener('lostpointercapture', ({ pointerId }) => {
    if (pointerId !== drag?.press.pointerId) return;
    const { press, moved } = drag;
    drag = undefined;
    if (!moved && !frame.contains(press.target))
      editor.select(layerAt(editor.page, pointOf(press)));
  });

  document.addEventListener('keydown', (event) => {
    const { key, target, shiftKey, altKey, ctrlKey, metaKey } = event;
    const letter = (ctrlKey || metaKey) && !altKey && key.toLowerCase();
    if (letter === 'z' || letter === 'y') {
      event.preventDefault();
      if (drag) return;
      if (letter === 'y' || shiftKey) editor.redo();
      else editor.undo();
    }
    const typing = target.matches('select, input[type="text"], input[type="range"]');
    if (!editor.selected || drag || typing || altKey || ctrlKey || metaKey) return;
    if (key in ARROWS) {
      editor.grab(editor.selected)(shift(...ARROWS[key].map((step) => step * (shiftKey ? 10 : 1))));
    } else if (key === 'Delete' || key === 'Backspace') editor.remove(editor.selected);
    else if (key === 'Escape') editor.select(undefined);
    else return;
    event.preventDefault();
  });

  editor.watch(() => {
    const { page, selected } = editor;
    sheet.style.setProperty('--ratio', page.width / page.height);
    for (const svg of sheet.querySelectorAll('svg')) {
      svg.setAttribute('viewBox', `0 0 ${page.width} ${page.height}`);
    }
    const corners = selected ? frameOf(page, selected) : [];
    frame.hidden = corners.length === 0;
    if (frame.hidden) return;
    const put = ({ style }, { x, y }) => {
      style.left = `${(100 * x) / page.width}%`;
      style.top = `${(100 * y) / page.height}%`;
    };
    outline.setAttribute('points', corners.map(({ x, y }) => `${x},${y}`).join(' '));
    for (const [index, handle] of handles.entries()) put(handle, corners[index]);
    put(knob, midpoint(corners[0], corners[1]));
    frame.style.setProperty('--tilt', `${degrees(corners[0], corners[1])}deg`);
  });
}
