// A site built with no public address tells each downloaded notebook where it came from.
(({ src, dataset }) => {
  const site = new URL("..", src).href;
  if (!site.startsWith("http")) return;  // A page on disk may not read its neighbours.
  document.addEventListener("click", async (click) => {
    const link = click.target.closest("a.btn-download-notebook-button");
    if (!link) return;
    click.preventDefault();
    const reply = await fetch(link.href);
    if (!reply.ok) return location.assign(link.href);
    const text = (await reply.text()).replaceAll(dataset.standsForSite, () => site);
    const save = document.createElement("a");
    save.href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
    save.download = link.pathname.split("/").pop();
    save.click();
  });
})(document.currentScript);
