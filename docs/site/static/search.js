// A result's snippet comes from the page's text, which should not include the code that it hides.
document.addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  const htmlToText = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    page.querySelectorAll("details.hide, .cell_input").forEach((code) => code.remove());
    return htmlToText(page.documentElement.outerHTML, anchor);
  };
});
