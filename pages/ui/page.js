// `key` names this browser's list of studies. Streamlit reads only cookies, and a browser drops those after 400 days.
(key, cookie) => {
    const inCookie = (document.cookie.match(`(?:^|; )${cookie}=([\\w-]{32})`) || [])[1];
    const kept = inCookie || localStorage.getItem(cookie) || key;
    document.cookie = `${cookie}=${kept}; path=/; max-age=${400 * 86400}; samesite=strict`;
    localStorage.setItem(cookie, kept);
    if (kept !== key && sessionStorage.getItem(cookie) !== kept) {
        sessionStorage.setItem(cookie, kept);
        location.reload();
    }
    if (window.altPage) return;
    window.altPage = true;

    const app = document.querySelector('[data-testid="stApp"]');
    const page = (address) => address.split("?")[0].split("/").pop();
    let wanted = null;
    window.addEventListener("click", (event) => {
        // The second click of a double click would land on whatever the first one has drawn there.
        if (event.detail > 1 && event.target.closest('[data-testid="stButton"]')) return event.stopPropagation();
        const link = event.target.closest('a[data-testid="stPageLink-NavLink"]');
        const here = link && !(event.ctrlKey || event.metaKey || event.shiftKey);
        wanted = here ? { link, from: page(location.pathname) } : null;
    }, true);

    new MutationObserver((changes) => {
        const changed = (name, value) =>
            changes.some((one) => one.attributeName === name) && app.getAttribute(name) === value;
        // After a restart the server knows nothing of this page until it has drawn it again.
        if (changed("data-test-connection-state", "CONNECTED")) document.querySelector(".st-key-redraw button")?.click();
        // Streamlit can merge a click on a link with a poll of the old page, which is then drawn in its place.
        if (wanted && changed("data-test-script-state", "notRunning")) {
            const { link, from } = wanted;
            wanted = null;
            if (page(location.pathname) === from && page(link.getAttribute("href")) !== from) link.click();
        }
    }).observe(app, { attributes: true });
}
