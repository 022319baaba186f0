(spoken, chosen, words) => {
  if (chosen !== spoken) {
    const address = new URL(location.href);
    address.searchParams.set("lang", chosen);
    return location.replace(address);
  }
  document.documentElement.lang = spoken;

  // Only within Streamlit's own controls, so that no text of the user's is touched.
  const OWN = ["stFileUploaderDropzone", "stHeader", "stMainMenuPopover", "stTooltipContent"]
    .map((name) => `[data-testid=${name}]`)
    .concat("[role=listbox][data-empty]", "[role=option][data-key*=select_all i]")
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
