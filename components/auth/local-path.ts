const HERE = "http://hookyard.invalid";

/** Where to go after signing in. Anything but a path on this site gives the start page. */
export function localPath(wanted: unknown): string {
  if (typeof wanted !== "string" || !URL.canParse(wanted, HERE)) return "/";
  const { origin, pathname, search } = new URL(wanted, HERE);
  // A browser reads a path that starts with two slashes as another host.
  return origin === HERE && /^\/(?!\/)/.test(pathname) ? pathname + search : "/";
}
