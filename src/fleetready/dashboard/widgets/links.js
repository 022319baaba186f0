(() => {
  // What Streamlit lacks: links within one session, one step of history for each, and a warning of unsaved edits.
  const DRAFTS = "[data-testid=stForm], [class*=st-key-draft]";
  const PAGE_LINKS = "[data-testid=stSidebar] :is([data-testid=stSidebarNav], [data-testid=stPageLink]) a";
  // A control whose key begins with "switch" puts another form in the place of this one.
  const LEAVING =
    `${PAGE_LINKS}, :is(.st-key-filters, .st-key-sections, [class*=st-key-switch]) :is(input, button)`;
  const push = history.pushState.bind(history);
  const api = { warning: "", filters: [] };

  const isUnsaved = () => document.querySelector("[data-unsaved], .st-key-unsaved") !== null;

  function mayLeave() {
    if (isUnsaved() && !confirm(api.warning)) return false;
    for (const draft of document.querySelectorAll("[data-unsaved]")) delete draft.dataset.unsaved;
    return true;
  }

  function refuse(event) {
    event.preventDefault();
    event.stopImmediatePropagation();
  }

  // Streamlit adds a step each time that a page writes a filter into its address, and Back would never get out.
  history.pushState = (state, title, address) => {
    const isSamePage = new URL(address, location.href).pathname === location.pathname;
    (isSamePage ? history.replaceState.bind(history) : push)(state, title, address);
  };

  api.toTop = () => document.querySelector("[data-testid=stMain]").scrollTo(0, 0);

  // Streamlit draws the address of a step in the history, with no reload.
  api.open = (address) => {
    if (new URL(address, location.href).href === location.href || !mayLeave()) return;
    push({}, "", address);
    dispatchEvent(new PopStateEvent("popstate"));
    api.toTop();
  };

  // A chart that lists names has a link for each. The whole row counts, since a point is too small for a finger.
  function linkOfRow(event) {
    const chart = event.target.closest(".js-plotly-plot")?.closest("[class*=st-key-rows]");
    if (!chart) return null;
    const links = chart.querySelectorAll(".fr-rows a");
    const { top, height } = chart.querySelector(".nsewdrag").getBoundingClientRect();
    return links[Math.floor(((event.clientY - top) / height) * links.length)];
  }

  const listen = (name, listener) => addEventListener(name, listener, true);

  // The second half of a double tap may land on a button that has moved under the finger since the first.
  listen("click", (event) => event.detail > 1 && event.target.closest("[class*=st-key-save]") && refuse(event));
  listen("focusin", (event) => {
    if (event.target.matches("[class*=st-key-number] input")) event.target.inputMode = "decimal";
  });
  listen("click", (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || !event.target.closest) return;
    // A button whose click was stopped makes up a second one, which must not ask again.
    if (event.target.closest(LEAVING) && (event.isTrusted ? !mayLeave() : isUnsaved())) return refuse(event);
    if (event.target.closest(PAGE_LINKS) && matchMedia("(max-width: 767px)").matches) {
      setTimeout(() => document.querySelector("[data-testid=stSidebarCollapseButton] button").click());
    }
    if (event.target.closest("[data-testid=stSidebarNav] a")?.pathname === location.pathname) {
      // Streamlit would stay on a machine's page, where its list was asked for.
      const filters = [...new URLSearchParams(location.search)].filter(([name]) => api.filters.includes(name));
      setTimeout(() => api.open(`?${new URLSearchParams(filters)}`));
    }
    const link = event.target.closest("[data-testid=stMain] a[href]:not([download])") ?? linkOfRow(event);
    if (link?.origin === location.origin) {
      refuse(event);
      api.open(link.href);
    }
    const submitted = event.target.closest("[data-testid=stFormSubmitButton], button[kind=primary]")?.closest(DRAFTS);
    if (submitted) delete submitted.dataset.unsaved;
  });
  listen("input", (event) => event.target.closest(DRAFTS)?.setAttribute("data-unsaved", ""));
  listen("keydown", (event) => {
    if (event.key === "Enter") event.target.closest("[data-testid=stForm]")?.removeAttribute("data-unsaved");
  });
  window.navigation?.addEventListener("navigate", (event) => {
    if (event.navigationType === "traverse" && event.cancelable && !mayLeave()) event.preventDefault();
  });
  listen("beforeunload", (event) => isUnsaved() && event.preventDefault());
  return api;
})()
