const USUAL_COLOUR = "#f28e2b";
const LEAST_RADIUS = 3; // pixels, so that a mark shows from afar

// paintDrawings paints what applications have drawn. placeOf gives the place of a node by its index.
export function paintDrawings(c, drawings, placeOf, { scale, left, top }) {
  c.save();
  c.lineWidth = 2;
  c.font = "12px system-ui, sans-serif";
  for (const { node, points_m: points = placeOf(node), radius_m: radius, filled, text, colour } of drawings) {
    const pixel = (i) => [left + scale * points[i], top - scale * points[i + 1]];
    const [x, y] = pixel(0);
    const mark = radius > 0 || (points.length === 2 && !text) ? Math.max(LEAST_RADIUS, (radius || 0) * scale) : 0;
    c.strokeStyle = c.fillStyle = USUAL_COLOUR;
    c.strokeStyle = c.fillStyle = colour; // a canvas ignores what is no colour
    c.beginPath();
    if (mark) c.arc(x, y, mark, 0, 2 * Math.PI);
    c.moveTo(x, y);
    for (let i = 2; i < points.length; i += 2) c.lineTo(...pixel(i));
    if (filled) {
      c.closePath();
      c.globalAlpha = 0.3;
      c.fill();
      c.globalAlpha = 1;
    }
    c.stroke();
    if (text) c.fillText(text, x + 6, y - 6 - Math.min(mark, 12));
  }
  c.restore();
}
