import type { User } from "@/lib/db/generated/client";
import type { Services } from "@/lib/runtime/services";
import { emailField } from "./fields";
import { passwordMatches } from "./passwords";
import { countGuess, uncountGuess } from "./sign-in-limit";

type PasswordCheck = { user: User } | { user: null; waitSeconds: number };

/** An unknown address and a wrong password give the same answer. `waitSeconds` is above 0 after too many guesses. */
export async function checkPassword(
  services: Services,
  typed: { email: string; password: string; client: string },
): Promise<PasswordCheck> {
  const email = emailField.safeParse(typed.email).data ?? "";
  const guess = { email, client: typed.client };
  const waitSeconds = await countGuess(services, guess);
  if (waitSeconds > 0) return { user: null, waitSeconds };

  const user = await services.prisma.user.findUnique({ where: { email } });
  if (!(await passwordMatches(typed.password, user?.passwordHash)) || !user) return { user: null, waitSeconds };
  await uncountGuess(services, guess);
  return { user };
}
