import { type Actor, recordAudit } from "@/lib/audit/record-audit";
import { ApiError, invalid } from "@/lib/http/errors";
import type { SignedInUser } from "@/lib/http/scope";
import type { Services } from "@/lib/runtime/services";
import { checkPassword } from "./check-password";
import { projectsOf } from "./member-scope";
import { hashPassword } from "./passwords";
import { forgetGuesses } from "./sign-in-limit";

/** Signs the person out everywhere, lifts a lock-out, and tells the audit log of each of their projects. */
export async function setPassword(
  { prisma }: Services,
  { id, email }: SignedInUser,
  password: string,
  caller: Actor,
): Promise<void> {
  const passwordHash = await hashPassword(password);
  await prisma.$transaction(async (db) => {
    await db.user.update({ where: { id }, data: { passwordHash, sessionVersion: { increment: 1 } } });
    await forgetGuesses(db, email);
    for (const project of await projectsOf(db, id)) {
      await recordAudit(db, { projectId: project.id, caller }, "member.password-changed", id, { email });
    }
  });
}

export async function changePassword(
  services: Services,
  user: SignedInUser,
  { currentPassword, newPassword, client }: { currentPassword: string; newPassword: string; client: string },
): Promise<void> {
  const check = await checkPassword(services, { email: user.email, password: currentPassword, client });
  if (check.user === null) {
    if (check.waitSeconds === 0) throw invalid("currentPassword", "This is not your current password.");
    const detail = `Too many wrong passwords. Try again in ${Math.ceil(check.waitSeconds / 60)} min.`;
    throw new ApiError(429, "rate_limited", detail, { "retry-after": String(check.waitSeconds) });
  }
  await setPassword(services, user, newPassword, { type: "member", id: user.id, name: user.email });
}
