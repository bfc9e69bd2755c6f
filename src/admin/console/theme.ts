// Light or dark: as the system is, until the operator chooses the other.
import { styleFor } from '../../config/graph/draw/style.js';
import { byId } from './dom.js';

const CHOICE = 'si-run-theme';

export function startTheme(): void {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const systemTheme = (): string => (system.matches ? 'dark' : 'light');
  const theme = (): string => localStorage.getItem(CHOICE) ?? systemTheme();
  const other = (): string => (theme() === 'dark' ? 'light' : 'dark');
  const diagram = new CSSStyleSheet();
  document.adoptedStyleSheets = [diagram];
  const apply = (): void => {
    document.documentElement.dataset.theme = theme();
    diagram.replaceSync(styleFor(theme() === 'dark'));
    byId('theme').textContent = theme() === 'dark' ? 'Light theme' : 'Dark theme';
  };
  byId('theme').onclick = () => {
    if (other() === systemTheme()) localStorage.removeItem(CHOICE);
    else localStorage.setItem(CHOICE, other());
    apply();
  };
  system.onchange = apply;
  apply();
}
