// Shows the shapes that viewer.py packs. Users' text only ever becomes textContent.
(async () => {
  const root = document.querySelector(".viewer");
  const part = (name) => root.querySelector(`[data-part="${name}"]`);

  async function unpacked(name) {
    const bytes = Uint8Array.from(atob(part(name).textContent), (letter) => letter.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
  }

  const library = document.createElement("script");
  library.textContent = await (await unpacked("library")).text();
  document.head.append(library);
  const { views, supports, low, high } = await (await unpacked("index")).json();
  const buffer = await (await unpacked("arrays")).arrayBuffer();
  const array = ([type, start, count]) => new window[type](buffer, start, count);
  const rows = (values) => [0, 1, 2].map((row) =>
    values.subarray((row * values.length) / 3, ((row + 1) * values.length) / 3));

  const [plot, shape, colour, scale, animate] =
    ["plot", "shape", "colour", "scale", "animate"].map(part);
  for (const view of views) shape.add(new Option(view.title));
  let preferred = colour.value;
  colour.addEventListener("input", () => (preferred = colour.value));
  const current = () => views[shape.selectedIndex];

  function moved(piece, phase) {
    const factor = phase * Number(scale.value) * current().scale * piece.step;
    const motion = rows(array(piece.motion));
    return rows(array(piece.points)).map((row, axis) =>
      row.map((value, point) => value + factor * motion[axis][point]));
  }

  function trace(piece, field) {
    const [x, y, z] = moved(piece, 1);
    const levels = piece[field] ? array(piece[field]) : new Uint8Array(x.length);
    const values = Float32Array.from(levels, (level) => (level * current()[field].largest) / 255);
    if (!piece.triangles) {
      const paint = piece[field] ? { color: values, coloraxis: "coloraxis" } : { color: "#888" };
      return { type: "scatter3d", mode: "lines", x, y, z, line: { width: 4, ...paint } };
    }
    const [i, j, k] = rows(array(piece.triangles));
    const lighting = { ambient: 0.65, diffuse: 0.5, specular: 0, facenormalsepsilon: 0 };
    const paint = piece[field] ? { intensity: values, coloraxis: "coloraxis" } : { color: "#bbb" };
    return { type: "mesh3d", x, y, z, i, j, k, flatshading: true, lighting, ...paint };
  }

  async function draw() {
    const view = current();
    colour.options[0].disabled = !view.stress;
    const field = view.stress ? preferred : "displacement";
    colour.value = field;
    const diagonal = Math.hypot(...high.map((value, axis) => value - low[axis]));
    const scene = { aspectmode: "manual", aspectratio: {}, dragmode: "turntable", hovermode: false };
    scene.camera = plot.layout?.scene.camera ?? { eye: { x: 0.9, y: -1.5, z: 0.7 } };
    ["x", "y", "z"].forEach((name, axis) => {
      scene[`${name}axis`] = { range: [low[axis], high[axis]], visible: false };
      scene.aspectratio[name] = (2 * (high[axis] - low[axis])) / diagonal;
    });
    const colorbar = { title: { text: view[field].label, side: "right" }, len: 0.8, thickness: 14 };
    const coloraxis = { colorscale: "Viridis", cmin: 0, cmax: view[field].largest, colorbar };
    const [x, y, z] = supports;
    const marks = { type: "scatter3d", mode: "markers", x, y, z, marker: { size: 3, color: "#c8372d" } };
    const layout = { scene, coloraxis, showlegend: false, margin: { l: 0, r: 0, t: 0, b: 0 } };
    const traces = [...view.pieces.map((piece) => trace(piece, field)), marks];
    await Plotly.react(plot, traces, layout, { displayModeBar: false, responsive: true });
    const factor = Number((Number(scale.value) * view.scale).toPrecision(3));
    part("remark").textContent = view.swings ? "" : `Displacements are drawn × ${factor}.`;
  }

  // Redrawing during a drag would throw the camera back.
  let isDragged = false;
  let isPlaying = false;
  plot.addEventListener("pointerdown", () => (isDragged = true), true);
  window.addEventListener("pointerup", () => (isDragged = false), true);

  async function play() {
    if (isPlaying) return;
    isPlaying = true;
    while (animate.checked) {
      const wave = Math.sin((await new Promise(requestAnimationFrame)) / 300);
      if (isDragged) continue;
      const { pieces, swings } = current();
      const points = pieces.map((piece) => moved(piece, swings ? wave : (1 + wave) / 2));
      const [x, y, z] = [0, 1, 2].map((axis) => points.map((own) => own[axis]));
      await Plotly.restyle(plot, { x, y, z }, [...pieces.keys()]);
    }
    isPlaying = false;
    await draw();
  }

  for (const control of [shape, colour, scale]) control.addEventListener("input", draw);
  animate.addEventListener("input", play);
  root.hidden = false;
  await draw();
  root.dataset.ready = "true";
})();
