import * as nextAuth from "next-auth/react";

function explain(code: string | undefined): string {
  if (code === "credentials") return "The e-mail address or the password is wrong.";
  const minutes = /^wait-(\d+)$/.exec(code ?? "")?.[1];
  if (minutes) return `Too many wrong passwords. Try again in ${minutes} min.`;
  return "Signing in failed. Check that cookies are allowed here, and try again.";
}

export async function signInWithPassword(email: string, password: string): Promise<void> {
  const result = await nextAuth.signIn("credentials", { email, password, redirect: false, redirectTo: "/" });
  if (!result?.ok || result.error) throw new Error(explain(result?.code));
}

export function signInWithProvider(next: string): Promise<void> {
  return nextAuth.signIn("oidc", { redirectTo: next });
}

export async function signOut(): Promise<void> {
  await nextAuth.signOut({ redirect: false, redirectTo: "/" });
}

/** A whole page load, so that nothing cached for one person shows to the next. It never resolves: buttons stay busy. */
export function leaveFor(path: string): Promise<never> {
  window.location.assign(path);
  return new Promise(() => {});
}
