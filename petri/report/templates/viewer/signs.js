// The symbols of the plan-graph, as petri chart draws them on paper.
function trace(pen, points) {
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
}

// Slanted lines that stay in place from row to row.
function hatch(pen, x, y, w, h, lean) {
  pen.save();
  pen.beginPath();
  pen.rect(x, y, w, h);
  pen.clip();
  pen.beginPath();
  for (let at = x - h - (((x + lean * y) % 8) + 8) % 8; at < x + w + h; at += 8) {
    pen.moveTo(at, y);
    pen.lineTo(at - lean * h, y + h);
  }
  pen.stroke();
  pen.restore();
}

function drawWait(pen, look, x, y, w, h) {
  pen.fillRect(x, y, w, h);
  pen.strokeRect(x, y, w, h);
  if (w < 9) return;
  pen.beginPath();
  for (let at = 0; at <= w; at += 3) pen.lineTo(x + at, y + h / 2 + (at % 6 ? 1.7 : -1.7));
  pen.stroke();
  if (w < 12) return;
  pen.fillRect(x + w / 2 - 5, y + 1, 10, h - 2);
  pen.fillStyle = "#16202b";
  pen.fillText(look.letter, x + w / 2 - 3, y + h - 2);
}

function drawSign(pen, look, x, y, w, h) {
  pen.fillStyle = look.ground;
  pen.strokeStyle = look.ink;
  if (look.kind === "move") {
    trace(pen, [[x - 5, y], [x, y + h]]);
    pen.stroke();
  } else if (look.kind === "closed" || look.kind === "off_duty") {
    pen.fillRect(x, y, w, h);
    if (look.kind === "closed") hatch(pen, x, y, w, h, 1);
  } else if (w < 4) {
    pen.fillStyle = look.kind === "wait" ? look.ground : look.ink;
    pen.fillRect(x, y, Math.max(w, 0.7), h);
  } else if (look.kind === "wait") {
    drawWait(pen, look, x, y + 1, w, h - 2);
  } else {
    pen.fillRect(x, y, w, h);
    pen.strokeRect(x, y, w, h);
    pen.fillStyle = look.ink;
    for (const shape of look.shapes) {
      trace(pen, shape.map(([u, v]) => [x + 1 + u * (w - 2), y + v * h]));
      if (shape.length > 2) pen.fill();
      else pen.stroke();
    }
    if (look.kind === "repair") for (const lean of [1, -1]) hatch(pen, x, y, w, h, lean);
  }
}

// A canvas of so many CSS pixels, sharp on any screen, and its pen.
function penOf(canvas, width, height) {
  const ratio = devicePixelRatio, size = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.font = "10px system-ui, sans-serif";
  pen.lineWidth = 0.8;
  return pen;
}
