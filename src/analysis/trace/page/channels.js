// The table of channels. A channel is chosen by its name, so the choice outlasts a phase, even one without that channel.

/** @typedef {{name: string, start: number, end: number, channels: string[]}} Phase */

/**
 * @param {Phase[]} phases
 * @param {number} round
 * @returns {?Phase} The start counts as part of the first.
 */
function phaseOf(phases, round) {
  return phases.findLast(({ start }) => start <= Math.max(round, 0)) ?? null;
}

/**
 * @param {?Phase} phase
 * @returns {string[]} A name for each of its channels. Where several have the same, the later ones are numbered.
 */
function channelNames(phase) {
  return (phase?.channels ?? []).map((name, place, names) => {
    const namesakes = names.slice(0, place).filter((other) => other === name).length;
    return namesakes === 0 ? name : `${name} (${namesakes + 1})`;
  });
}

class ChannelTable {
  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    this.body = byId("channels").tBodies[0];
    /** @type {(?string)[]} The channel of each row. Null stands for all together. */
    this.rows = [];
  }

  /**
   * @param {string[]} names Of the phase's channels.
   * @param {?Receptions[]} channels What happens on each, if the page holds that.
   * @param {?string} chosen
   */
  show(names, channels, chosen) {
    const isAbsent = chosen !== null && !names.includes(chosen);
    const rows = [null, ...names, ...(isAbsent ? [chosen] : [])];
    const hadFocus = this.body.contains(document.activeElement);
    if (JSON.stringify(rows) !== JSON.stringify(this.rows)) {
      this.rows = rows;
      this.body.replaceChildren(...rows.map((name) => this.row(name)));
    }
    rows.forEach((name, place) => {
      const row = this.body.rows[place];
      const cells = isAbsent && name === chosen
        ? [html("td", { colspan: 3, class: "note" }, ["not in this phase"])]
        : this.counts(channels?.filter((_, channel) => name === null || names[channel] === name));
      while (row.cells.length > 1) row.deleteCell(-1);
      row.append(...cells);
    });
    const button = this.body.rows[rows.indexOf(chosen)].querySelector("input");
    button.checked = true;
    if (hadFocus) button.focus({ preventScroll: true });
  }

  /**
   * @param {?string} channel
   * @returns {HTMLTableRowElement} With only its first cell, whose button draws that channel alone.
   */
  row(channel) {
    const button = html("input", { type: "radio", name: "channel" });
    button.addEventListener("change", () => this.viewer.update({ channel }));
    return html("tr", {}, [html("td", {}, [html("label", {}, [button, channel ?? "all"])])]);
  }

  /**
   * @param {Receptions[] | undefined} channels
   * @returns {HTMLTableCellElement[]} Their totals, or dashes if they are not known.
   */
  counts(channels) {
    const total = (part) => channels?.reduce((sum, channel) => sum + channel[part].length, 0) ?? "–";
    return ["transmitters", "heard", "collisions"].map((part) => html("td", {}, [total(part)]));
  }
}
