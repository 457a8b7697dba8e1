// On a busy server, Streamlit can merge a click on a page's link with a progress poll of the old page, and so lose it.
// The click is repeated until the page changes, or the user clicks elsewhere.
if (!window.altLinks) {
    const links = (window.altLinks = {}), page = (address) => address.split("?")[0].split("/").pop();
    const follow = (event) => {
        clearInterval(links.timer);
        const link = event.target.closest('a[data-testid="stPageLink-NavLink"]');
        const from = page(location.pathname), due = Date.now() + 3000;
        if (!link || event.ctrlKey || event.metaKey || event.shiftKey || page(link.getAttribute("href")) === from) return;
        links.timer = setInterval(() => {
            if (page(location.pathname) !== from || !link.isConnected) clearInterval(links.timer);
            else if (Date.now() > due) link.click();
        }, 100);
    };
    window.addEventListener("click", follow, true);
}
