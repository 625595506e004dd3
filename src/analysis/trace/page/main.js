// Starts the page. An address that ends in `#round=40` opens at that round.

const data = JSON.parse(byId("data").textContent);
const chart = new Chart(byId("chart"), data.chart);

if (data.playback) {
  const player = new Player(data.playback, chart);
  chart.onClick((round) => player.seek(round));

  for (const hop of document.querySelectorAll("#journey [data-round]")) {
    const cell = hop.querySelector(".round");
    const button = html("button", { type: "button", title: "Show this round" }, [cell.textContent]);
    button.addEventListener("click", () => {
      player.seek(Number(hop.dataset.round));
      byId("player").scrollIntoView({ block: "nearest" });
    });
    cell.replaceChildren(button);
  }

  const followAddress = () => {
    const round = /^#round=(\d+)$/.exec(location.hash)?.[1];
    if (round) player.seek(Number(round));
  };
  addEventListener("hashchange", followAddress);
  followAddress();
}
