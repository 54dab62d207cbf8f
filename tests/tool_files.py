"""Small files as Primavera, Microsoft Project and GanttProject write them.

Every plan starts on Monday, 1 March 2027.
"""

from datetime import date
from xml.sax.saxutils import escape

START = "2027-03-01 08:00"


def p6_calendar(id, name, days=range(2, 7), holidays=()):
    """Sunday is day 1."""
    shifts = "(0||0(s|08:00|f|12:00)())(0||1(s|13:00|f|17:00)())"
    week = "".join(f"(0||{day}()({shifts * (day in days)}))" for day in range(1, 8))
    serials = ((date.fromisoformat(day) - date(1899, 12, 30)).days for day in holidays)
    odd = "".join(f"(0||{number}(d|{serial})())" for number, serial in enumerate(serials))
    data = f"(0||CalendarData()((0||DaysOfWeek()({week}))(0||Exceptions()({odd}))))"
    hours = {"day_hr_cnt": 8, "week_hr_cnt": 8 * len(days)}
    kind = {"clndr_type": "CA_Base", "default_flag": "Y" if id == 1 else "N"}
    return {"clndr_id": id, "clndr_name": name, **kind, **hours, "clndr_data": data}


def p6_project(id=1, name="P", **fields):
    dates = {"plan_start_date": START, "last_recalc_date": START}
    own = {"proj_id": id, "proj_short_name": name, "clndr_id": 1, "export_flag": "Y"}
    return own | dates | fields


def p6_task(id, days, **fields):
    empty = ("early_start_date", "early_end_date", "target_start_date", "target_end_date")
    empty += ("cstr_type", "cstr_date", "cstr_type2", "cstr_date2")
    own = {"task_id": id, "proj_id": 1, "wbs_id": 1, "clndr_id": 1, "task_type": "TT_Task"}
    own |= {"status_code": "TK_NotStart", "task_code": f"A{id}", "task_name": f"Task {id}"}
    own |= {"target_drtn_hr_cnt": 8 * days, "remain_drtn_hr_cnt": 8 * days}
    return own | dict.fromkeys(empty, "") | fields


def p6_link(before, after, kind="FS", days=0):
    ends = {"task_pred_id": 1000 * before + after, "task_id": after, "pred_task_id": before}
    return ends | {
        "proj_id": 1,
        "pred_proj_id": 1,
        "pred_type": f"PR_{kind}",
        "lag_hr_cnt": 8 * days,
    }


def xer(tasks, links=(), crews=None, **tables):
    """`crews` has each resource's limit, and its units by task."""
    hours = {task["task_id"]: task["remain_drtn_hr_cnt"] for task in tasks}
    resources, rates, assignments = [], [], []
    for id, (name, (limit, uses)) in enumerate((crews or {}).items(), 1):
        resources.append({"rsrc_id": id, "clndr_id": 1, "rsrc_name": name, "rsrc_type": "RT_Labor"})
        rates.append(
            {"rsrc_rate_id": id, "rsrc_id": id, "max_qty_per_hr": limit, "start_date": START}
        )
        for task, units in uses.items():
            own = {
                "taskrsrc_id": len(assignments) + 1,
                "task_id": task,
                "proj_id": 1,
                "rsrc_id": id,
            }
            assignments.append(
                own | {"remain_qty": units * hours[task], "remain_qty_per_hr": units}
            )
    every = {
        "PROJECT": [p6_project()],
        "CALENDAR": [p6_calendar(1, "Standard")],
        "SCHEDOPTIONS": [],
        "PROJWBS": [{"wbs_id": 1, "proj_id": 1, "proj_node_flag": "Y", "wbs_short_name": "P"}],
        "RSRC": resources,
        "RSRCRATE": rates,
        "TASK": tasks,
        "TASKPRED": links,
        "TASKRSRC": assignments,
    } | tables
    lines = ["ERMHDR\t19.12\t2027-03-01\tProject\tadmin\tadmin\tdb\tProject Management\tEUR"]
    for name, rows in every.items():
        headings = list(dict.fromkeys(heading for row in rows for heading in row))
        lines += [f"%T\t{name}", "\t".join(["%F", *headings])] if rows else []
        lines += ["\t".join(["%R", *(str(row.get(each, "")) for each in headings)]) for row in rows]
    return "\r\n".join([*lines, "%E", ""])


def element(tag, *inner, **fields):
    own = "".join(f"<{name}>{escape(str(value))}</{name}>\n" for name, value in fields.items())
    return f"<{tag}>\n{own}{''.join(inner)}</{tag}>\n"


def ms_task(id, days, *links, **fields):
    usual = {"UID": id, "ID": id, "Name": f"Task {id}", "OutlineLevel": 1}
    return element("Task", *links, **usual | {"Duration": f"PT{8 * days}H0M0S"} | fields)


def ms_link(before, kind=1, **fields):
    return element("PredecessorLink", PredecessorUID=before, Type=kind, **fields)


def ms_days_off(first, last=None, **rule):
    period = element("TimePeriod", FromDate=f"{first}T00:00:00", ToDate=f"{last or first}T23:59:00")
    return element("Exceptions", element("Exception", period, **{"Type": 1} | rule, DayWorking=0))


def mspdi(*tasks, crews=None, calendars=(), **settings):
    """`crews` has each resource's fields, and its units by task."""
    resources, assignments = [], []
    for id, (name, (fields, uses)) in enumerate((crews or {}).items(), 1):
        resources.append(element("Resource", UID=id, ID=id, Name=name, **{"Type": 1} | fields))
        assignments += [
            element("Assignment", UID=100 * id + task, TaskUID=task, ResourceUID=id, Units=units)
            for task, units in uses.items()
        ]
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + element(
        "Project",
        element("Calendars", *calendars or [element("Calendar", UID=1, Name="Standard")]),
        element("Tasks", *tasks),
        element("Resources", *resources),
        element("Assignments", *assignments),
        **{"StartDate": "2027-03-01T08:00:00", "CalendarUID": 1} | settings,
    ).replace("<Project>", '<Project xmlns="http://schemas.microsoft.com/project">')
