"use strict";
// Each frame has a caption, a piece, a place on the plot, and the numbers of its tables.
const { frames, tables } = JSON.parse(document.getElementById("frames").textContent);
const [slider, position, cursor, frame, previous, next] =
  ["slider", "position", "cursor", "frame", "previous", "next"].map((id) => document.getElementById(id));

function show(index) {
  const current = frames[index];
  slider.value = index;
  slider.setAttribute("aria-valuetext", current.caption);
  position.textContent = current.caption;
  cursor.style.left = `${100 * current.place}%`;
  frame.innerHTML = current.tables.map((number) => tables[number]).join("");
  previous.disabled = current.piece === frames[0].piece;
  next.disabled = current.piece === frames.at(-1).piece;
}

const piece = () => frames[slider.valueAsNumber].piece;
slider.addEventListener("input", () => show(slider.valueAsNumber));
previous.addEventListener("click", () => show(frames.findLastIndex((f) => f.piece < piece())));
next.addEventListener("click", () => show(frames.findIndex((f) => f.piece > piece())));
show(slider.valueAsNumber);
