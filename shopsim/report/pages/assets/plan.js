// The page of today's plan. It opens on the first days, and an order's name follows it on the chart.

const FIRST_DAYS = 5;
const gantt = new Gantt(byId("gantt"), new Schedule(data.schedule), data.end);

steer(gantt);
gantt.show(0, data.start ? (FIRST_DAYS * 86400) / data.unitSeconds : data.end);
for (const cell of document.querySelectorAll(".orders td:first-child")) {
  const button = Object.assign(document.createElement("button"), { className: "job", textContent: cell.textContent });
  button.onclick = () => {
    follow(gantt, (byId("search").value = button.textContent));
    gantt.canvas.scrollIntoView({ block: "center" });
  };
  cell.replaceChildren(button);
}
