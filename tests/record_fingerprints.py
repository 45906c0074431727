"""Record the fingerprints of our stored runs, after any edit to a search or a kernel."""

import json

import pandas as pd

from afs.algorithms import ALGORITHMS, fingerprint
from afs.study.running.fingerprints import RECORD, source_hash
from afs.study.running.runs import unspell
from afs.study.storing.checkout import checkout

if __name__ == "__main__":
    runs = pd.read_csv(checkout() / "data" / "runs.csv", usecols=["algorithm", "parameters"]).fillna("")
    # The fingerprint of a user's function, or of a run with one, depends on more than our source.
    ours = runs[runs["algorithm"].isin(ALGORITHMS) & ~runs["parameters"].str.contains("#|py-")]
    variants = sorted(ours.drop_duplicates().itertuples(index=False))
    found = {f"{name} {text}": fingerprint(name, unspell(text)) for name, text in variants}
    record = json.dumps({"source": source_hash(), "fingerprints": found}, indent=1)
    RECORD.write_text(record + "\n", encoding="utf-8", newline="\n")
    print(f"Recorded {len(found)} fingerprints.")
