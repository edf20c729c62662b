// The page of a solution: a point of the front is selected, and the chart shows its schedule.

const gantt = new Gantt(byId("gantt"), null, data.end);
let selected = data.choice;

function select(index) {
  selected = index;
  gantt.schedule = new Schedule(data.schedules[index]);
  follow(gantt, byId("search").value, false);
  const values = data.objectives.map((name, n) => `${name} ${number(data.front[index][n])}`);
  const chosen = index === data.choice ? ", the chosen one" : "";
  byId("shown").textContent = `Plan ${data.numbers[index]}${chosen}. ${values.join("; ")}.`;
  document.querySelectorAll("#front circle").forEach((point, n) => point.classList.toggle("selected", n === index));
}

function drawFront() {
  const svg = newChart(byId("front"), 300), bottom = 260, { left, right, top } = CHART;
  const columns = [byId("across").selectedIndex, byId("up").selectedIndex], spans = ranges(data);
  const [[x, xTicks], [y, yTicks]] = [[left + 16, right - 16], [bottom - 12, top + 4]].map((ends, axis) => {
    const [low, high] = spans[columns[axis]], place = scale(low, high, ...ends);
    return [place, (high > low ? roundTicks(low, high, 6) : [low]).map((value) => [place(value), number(value)])];
  });
  addAxes(svg, bottom, xTicks, yTicks, ...columns.map((n) => data.objectives[n]));
  data.front.forEach((row, index) => {
    const at = { cx: x(row[columns[0]]), cy: y(row[columns[1]]) }, chosen = index === data.choice;
    const point = add(svg, "circle", { ...at, r: chosen ? 7 : 5, class: chosen ? "chosen" : "", tabindex: 0, role: "button" });
    add(point, "title", {}, `Plan ${data.numbers[index]}: ${row.map(number).join(", ")}`);
    point.onclick = point.onfocus = () => select(index);
    if (chosen) add(svg, "text", { class: "chosen", x: Math.min(at.cx + 30, right - 12), y: at.cy - 8 }, "chosen");
  });
  select(selected);
}

steer(gantt);
select(selected);
if (byId("front")) {
  ["across", "up"].forEach((id, axis) => {
    for (const name of data.objectives) byId(id).add(new Option(name));
    Object.assign(byId(id), { selectedIndex: axis, onchange: drawFront, hidden: data.objectives.length < 3 });
  });
  drawFront();
}
