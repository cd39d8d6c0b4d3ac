"use client";

import { Monitor, Moon, Sun } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { Segmented } from "@/components/ui/segmented";
import { THEME_KEY } from "./theme-script";

const THEMES = [
  { value: "system", label: "System theme", icon: Monitor },
  { value: "light", label: "Light theme", icon: Sun },
  { value: "dark", label: "Dark theme", icon: Moon },
];

export function ThemeSwitch(): ReactNode {
  const [theme, setTheme] = useState("system");
  useEffect(() => setTheme(document.documentElement.dataset.theme ?? "system"), []);

  function choose(chosen: string): void {
    setTheme(chosen);
    document.documentElement.dataset.theme = chosen;
    localStorage.setItem(THEME_KEY, chosen);
  }

  return <Segmented label="Theme" options={THEMES} value={theme} onChange={choose} />;
}
