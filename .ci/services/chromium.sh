packages chromium
