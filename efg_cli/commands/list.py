from efg_cli import options as shared
from efg_cli.output import emit

LIST_VERSION = 1


def run(as_json: shared.AsJson = False) -> None:
    """List the games of the catalogue."""
    import efg
    import games
    from solvers.results.parameters import parameter_to_json

    entries, rows = [], []
    for name, rules in games.CATALOGUE.items():
        lead, parameters = (name, rules.title), {}
        for p in rules.parameters.values():
            parameters[p.name] = parameter_to_json(p, "default", p.default)
            rows.append((*lead, p.name if p.default is None else f"{p.name}={p.default}", p.range))
            lead = ("", "")
        entries.append({"name": name, "title": rules.title, "parameters": parameters})
    table = efg.Table("The catalogue", ("name", "game", "parameter", "range"), tuple(rows))
    emit(None, as_json, blocks=[table], keys={"version": LIST_VERSION, "games": entries})
