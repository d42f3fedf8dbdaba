import { showClasses } from "./classes.js";
import { browse, byId, counted, usePrefixes } from "./common.js";
import "./query.js";

const REGIMES = { none: "no", rdfs: "RDFS", "owl-rl": "OWL 2 RL", "owl-el": "OWL 2 EL" };

function showView() {
  const current = location.hash === "#classes" ? "classes" : "query";
  for (const view of ["query", "classes"]) {
    byId(`${view}-view`).hidden = view !== current;
    byId(`${view}-tab`).ariaCurrent = view === current ? "page" : null;
  }
  if (current === "classes") showClasses();
}

try {
  const about = await browse("about");
  usePrefixes(about.prefixes);
  const regime = `${REGIMES[about.entailment]} inference${about.rules ? ", with rules" : ""}`;
  byId("about").textContent = `${counted(about.triples, "stated triple")} · ${regime}`;
} catch (error) {
  byId("about").textContent = error.message;
}
addEventListener("hashchange", showView);
showView();
