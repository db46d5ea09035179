// Tables that sort and filter all their rows, and show one page of them.

const PAGE = 25;
const collator = new Intl.Collator("en", { numeric: true });

class Table {
  /** `onChoose`, if given, is called with a row when its name is clicked. */
  constructor(section, headings, rows, onChoose) {
    Object.assign(this, { rows, onChoose, page: 0, shown: rows });
    // A column with no value in any row is left out.
    this.columns = headings.map((_, column) => column).filter((column) => rows.some((row) => row[column] != null));
    this.textColumn = rows[0].findIndex((cell) => typeof cell === "string");
    const isWhole = (column) => rows.every((row) => Number.isInteger(row[column] ?? 0));
    const decimals = (column) => (headings[column] === "Length" ? 5 : isWhole(column) ? 0 : 3);
    this.digits = headings.map((_, column) => ({ minimumFractionDigits: decimals(column), maximumFractionDigits: decimals(column) }));
    this.isText = headings.map((_, column) => rows.some((row) => typeof row[column] === "string"));
    this.pColumn = headings.indexOf("p-value");
    this.heads = new Map(this.columns.map((column) => [column, this.head(headings[column], column)]));
    this.filter = html("input", { type: "search", input: () => this.refilter() });
    this.status = html("span", { role: "status" });
    this.buttons = [["Previous", -1], ["Next", 1]].map(([text, step]) => html("button", { click: () => this.show(this.page + step) }, text));
    this.body = html("tbody");
    section.append(
      html("div", { class: "toolbar" }, html("label", {}, "Filter ", this.filter), ...this.buttons, this.status),
      html("div", { class: "scroller" }, html("table", {}, html("thead", {}, html("tr", {}, ...this.heads.values())), this.body)),
    );
    this.show(0);
  }

  head(text, column) {
    const button = html("button", { click: () => this.sort(column) }, text);
    return html("th", { scope: "col", class: this.isText[column] ? "text" : "" }, button);
  }

  sort(column) {
    const sign = this.heads.get(column).getAttribute("aria-sort") === "ascending" ? -1 : 1;
    this.heads.forEach((head) => head.removeAttribute("aria-sort"));
    this.heads.get(column).setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = this.isText[column] ? collator.compare : (a, b) => a - b;
    // Missing values come last either way.
    this.rows.sort(({ [column]: a }, { [column]: b }) => (a == null || b == null ? (a == null) - (b == null) : sign * compare(a, b)));
    this.refilter();
  }

  refilter() {
    const wanted = searchable(this.filter.value);
    this.shown = this.rows.filter((row) => searchable(row[this.textColumn]).includes(wanted));
    this.show(0);
  }

  /** Turns to the row that starts with `key`, and moves the focus there. */
  reveal(key) {
    this.filter.value = "";
    this.refilter();
    const at = this.shown.findIndex((row) => row[0] === key);
    if (at < 0) return;
    this.show(Math.floor(at / PAGE));
    filled(this.body.children[at % PAGE], { tabindex: -1, class: "revealed" }, []).focus();
  }

  cell(row, column) {
    if (column === this.pColumn) return html("td", {}, pValue(row[column]));
    if (!this.isText[column]) return html("td", {}, row[column]?.toLocaleString("en", this.digits[column]) ?? "–");
    const link = this.onChoose && column === this.textColumn && html("button", { class: "link", click: () => this.onChoose(row) }, row[column]);
    return html("td", { class: "text" }, link || row[column]);
  }

  show(page) {
    const [start, total] = [page * PAGE, this.shown.length];
    const rows = this.shown.slice(start, start + PAGE);
    this.page = page;
    this.body.replaceChildren(...rows.map((row) => html("tr", {}, ...this.columns.map((column) => this.cell(row, column)))));
    this.status.textContent = total ? `${number(start + 1)} to ${number(start + rows.length)} of ${number(total)}` : "No match";
    [this.buttons[0].disabled, this.buttons[1].disabled] = [page === 0, start + PAGE >= total];
  }
}
