(spoken, chosen, words) => {
  if (chosen !== spoken) {
    const address = new URL(location.href);
    address.searchParams.set("lang", chosen);
    return location.replace(address);
  }
  document.documentElement.lang = spoken;
  // The calendar takes its language from the browser, which may have another.
  if (navigator.language.split("-")[0] !== spoken) {
    Object.defineProperty(navigator, "language", { value: spoken, configurable: true });
    // Streamlit reads it when a run ends, so one more is needed if the last has ended already.
    if (document.querySelector("[data-test-script-state=notRunning]")) dispatchEvent(new PopStateEvent("popstate"));
  }

  // Only within Streamlit's own controls, so that no text of the user's is touched.
  const OWN = ["stFileUploaderDropzone", "stHeader", "stMainMenuPopover", "stTooltipContent"]
    .map((name) => `[data-testid=${name}]`)
    .concat("[data-testid^=stDataFrame][data-testid$=Menu]", "[role=listbox][data-empty]", "[role=option][data-key*=select_all i]")
    .join();
  const translate = () => {
    for (const control of document.querySelectorAll(OWN)) {
      const texts = document.createTreeWalker(control, NodeFilter.SHOW_TEXT);
      while (texts.nextNode()) {
        const text = texts.currentNode;
        if (Object.hasOwn(words, text.data) && words[text.data] !== text.data) text.data = words[text.data];
      }
    }
  };
  window.fleetreadyWords?.disconnect();
  if (Object.keys(words).length === 0) return;
  window.fleetreadyWords = new MutationObserver(translate);
  window.fleetreadyWords.observe(document.body, { childList: true, subtree: true });
  translate();
}
