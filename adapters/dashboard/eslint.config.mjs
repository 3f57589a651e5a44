// It imports nothing, so that npx needs only eslint itself.
const browser = [
  "clearTimeout", "document", "fetch", "getComputedStyle", "Option", "Path2D", "performance",
  "requestAnimationFrame", "ResizeObserver", "self", "setTimeout", "URLSearchParams", "window", "Worker",
];
const rules = [
  "array-callback-return", "eqeqeq", "no-const-assign", "no-dupe-class-members", "no-dupe-keys", "no-eval",
  "no-implied-eval", "no-new-func", "no-redeclare", "no-self-assign", "no-shadow", "no-undef", "no-unreachable",
  "no-unsafe-optional-chaining", "no-unused-private-class-members", "no-unused-vars", "no-var", "prefer-const", "use-isnan",
];
const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML"];

export default [{
  languageOptions: { globals: Object.fromEntries(browser.map((name) => [name, "readonly"])) },
  rules: {
    ...Object.fromEntries(rules.map((name) => [name, "error"])),
    "no-restricted-properties": ["error", ...markup.map((property) => ({ property, message: "Users' text must stay text." }))],
  },
}];
