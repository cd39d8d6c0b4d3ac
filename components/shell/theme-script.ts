export const THEME_KEY = "hookyard-theme";

/** Runs before the first paint. A portal follows its host page's `?theme=`, and keeps nothing in the browser. */
export const APPLY_THEME_SCRIPT = `try {
  document.documentElement.dataset.theme = (location.pathname.startsWith("/portal/")
    ? new URLSearchParams(location.search).get("theme")
    : localStorage.getItem("${THEME_KEY}")) ?? "system";
} catch {}`;
