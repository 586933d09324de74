"use strict";
for (const player of document.querySelectorAll(".player")) {
  const { times, tracks, links = [] } = JSON.parse(player.querySelector("script").textContent);
  const canvases = player.querySelectorAll("canvas");
  const [button, slider, clock] = player.querySelector(".controls").children;

  // Every stage shows the region that the first track visits.
  const low = [Infinity, Infinity], high = [-Infinity, -Infinity];
  for (const frame of tracks[0].frames) {
    frame.forEach((x, i) => {
      low[i % 2] = Math.min(low[i % 2], x);
      high[i % 2] = Math.max(high[i % 2], x);
    });
  }
  const size = canvases[0].width;
  const scale = 0.8 * size / (Math.max(high[0] - low[0], high[1] - low[1]) || 1);
  const place = (frame, i) => [
    size / 2 + scale * (frame[i] - (low[0] + high[0]) / 2),
    size / 2 - scale * (frame[i + 1] - (low[1] + high[1]) / 2),
  ];

  const draw = () => {
    const now = slider.valueAsNumber;
    clock.textContent = "t = " + Number(times[now].toPrecision(4));
    tracks.forEach(({ frames, colour }, k) => {
      const pen = canvases[k].getContext("2d"), frame = frames[now];
      pen.clearRect(0, 0, size, size);
      pen.strokeStyle = "#999";
      pen.lineWidth = 4;
      for (const link of links) {
        pen.beginPath();
        for (const particle of link) pen.lineTo(...place(frame, 2 * particle));
        pen.stroke();
      }
      pen.fillStyle = pen.strokeStyle = colour;
      pen.lineWidth = 2;
      for (let i = 0; i < frame.length; i += 2) {
        pen.beginPath();
        for (const earlier of frames.slice(Math.max(0, now - 15), now + 1)) pen.lineTo(...place(earlier, i));
        pen.stroke();
        pen.beginPath();
        pen.arc(...place(frame, i), frame.length > 40 ? 4 : 10, 0, 2 * Math.PI);
        pen.fill();
      }
    });
  };

  let playing;
  const play = (on) => {
    playing = on;
    button.textContent = on ? "Pause" : "Play";
  };
  button.onclick = () => play(!playing);
  slider.oninput = () => {
    play(false);
    draw();
  };
  slider.max = times.length - 1;
  play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  draw();
  setInterval(() => {
    if (!playing) return;
    slider.value = (slider.valueAsNumber + 1) % times.length;
    draw();
  }, Math.max(60, 1500 / times.length));
}
