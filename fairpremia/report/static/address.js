// What the reader has chosen lives in the address, as in #date=2022-12-31&state=CA&size=large.

const CHOICES = ["date", "state", "size", "by", "search", "bank"];
const listeners = [];
let choices = {};

function readAddress() {
  const fragment = location.hash.slice(1);
  // Earlier releases linked to a bank as #holdings/ID or #market/ID.
  const query = new URLSearchParams(fragment.replace(/^(holdings|market)\//, "bank="));
  return Object.fromEntries([...query].filter(([name, value]) => CHOICES.includes(name) && value));
}

/** The address of today's choices, with these changed. An empty value undoes a choice. */
export function addressWith(changes) {
  const changed = { ...choices, ...changes };
  const chosen = CHOICES.filter((name) => changed[name]).map((name) => [name, changed[name]]);
  return `#${new URLSearchParams(chosen)}`.replaceAll("%3A", ":");
}

export function choose(changes) {
  history.replaceState(null, "", addressWith(changes));
  announce();
}

function announce() {
  choices = readAddress();
  for (const listener of listeners) listener(choices);
}

/** Call `listener` with the choices, now and whenever they change. */
export function followAddress(listener) {
  listeners.push(listener);
  addEventListener("hashchange", announce);
  // A link to a section must not put the section's name in place of the choices.
  document.addEventListener("click", (event) => {
    const section = document.getElementById(event.target.closest("a")?.hash.slice(1));
    if (!section) return;
    event.preventDefault();
    section.scrollIntoView();
  });
  announce();
}
