"""Retained logic: progress out of sequence does not release what follows from the links."""

from collections import defaultdict

from rcpsp_formats.planning.plan import Plan, Relation


def retain_logic(plan: Plan, retaining: set[str]) -> None:
    """`retaining` has the keys of the tasks whose project does not let progress override."""
    incoming: dict[str, list[Relation]] = defaultdict(list)
    for relation in plan.relations:
        incoming[relation.successor].append(relation)

    def is_open(relation: Relation) -> bool:
        before = plan.tasks[relation.predecessor]
        return not (before.actual_finish if relation.kind[0] == "F" else before.actual_start)

    for task in list(plan.tasks.values()):
        if task.actual_finish or task.key not in retaining:
            continue
        # Finished work hands on whatever it should have waited for.
        for own in incoming[task.key]:
            passed = [own.predecessor] if plan.tasks[own.predecessor].actual_finish else []
            for key in passed:
                for earlier in incoming[key]:
                    if is_open(earlier):
                        kind = earlier.kind[0] + own.kind[1]
                        plan.relations.append(
                            Relation(
                                earlier.predecessor,
                                task.key,
                                kind,
                                earlier.minutes,
                                earlier.calendar,
                            )
                        )
                        task.waits = bool(task.actual_start)
                    elif (
                        plan.tasks[earlier.predecessor].actual_finish
                        and earlier.predecessor not in passed
                    ):
                        passed.append(earlier.predecessor)
        if task.actual_start and any(map(is_open, incoming[task.key])):
            task.waits = True
