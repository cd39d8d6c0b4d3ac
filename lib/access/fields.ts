import { z } from "zod";
import { ROLES } from "@/lib/http/scope";

export const emailField = z
  .string()
  .trim()
  .toLowerCase()
  .max(254)
  .regex(/^[^\s@\0]+@[^\s@\0]+$/, "Give an e-mail address, such as name@example.com.");

export const passwordField = z
  .string()
  .trim()
  .min(8, "Use 8 or more characters.")
  .max(256, "Use 256 characters or fewer.");

export const personNameField = z.string().trim().max(100);

export const labelField = z.string().trim().min(1, "Give it a name.").max(100);

export const roleField = z.enum(ROLES);

export const linkTokenField = z.string().trim().max(200);
