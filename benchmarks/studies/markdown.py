"""Prints a study's results as the tables in docs/."""


def show(title, rows):
    print(f"\n## {title}\n")
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    for line in lines:
        print("|", " | ".join(map(str, line)), "|", flush=True)
