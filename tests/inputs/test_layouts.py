"""Tables as people really have them. 1 March 2027 is a Monday."""

import csv
import datetime
import io
import re
import zipfile

import babel.dates
import openpyxl
import pytest
import xlsxwriter

import rcpsp_cli as rcpsp
from rcpsp_cli.plugin import Cell, languages, meaning, vocabulary
from rcpsp_formats.tables.headings import whole_roles
from tests.support import SHARED, needs_shared, refused


@pytest.fixture
def solve(tmp_path):
    """Rows are parted by " / ". A mapping of them is a workbook."""

    def solve(content, **options):
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, text in content.items():
                sheet = book.create_sheet(title)
                for row in csv.reader(text.split(" / ")):
                    sheet.append(row)
            book.save(path := tmp_path / "plan.xlsx")
        else:
            (path := tmp_path / "plan.csv").write_text(content.replace(" / ", "\n"), "utf-8")
        return rcpsp.solve(path, schedules=100, workers=1, **options)[0]

    return solve


def links(record):
    return " ".join(
        f"{k.predecessor}>{k.successor}" + f"{k.kind}{k.lag:+}" * (k.kind != "FS" or k.lag != 0)
        for k in record.problem.links
    )


def last_day(record):
    return str(record.problem.date_of(record.makespan, finish=True))[5:16]


@pytest.mark.parametrize(
    "table",
    [
        "Nr.;Vorgangsname;Dauer;Vorgänger / 1;a;3 Tage; / 2;b;1 Woche;1AA+1 Tag",
        "N°;Nom;Durée;Prédécesseurs / 1;a;3 jours; / 2;b;1 sm;1DD+1 jour",
        "Id;Nombre de tarea;Duración;Predecesoras / 1;a;3 días; / 2;b;1 sem.;1CC+1 día",
        "Id;Nome da tarefa;Duração;Predecessoras / 1;a;3 dias; / 2;b;1 sem;1II+1 dia",
        "ID;Nome attività;Durata;Predecessori / 1;a;3 g; / 2;b;5 giorni;1II+1 g",
        "Id;Taaknaam;Duur;Voorafgaande taken / 1;a;3 dagen?; / 2;b;1 wk;1GB+1 dag",
        "Lp.;Nazwa zadania;Czas trwania;Poprzedniki / 1;a;3 dni; / 2;b;1 tydz.;1RR+1 dzień",
        "Ид.;Название задачи;Длительность;Предшественники / 1;a;3 дней; / 2;b;1 нед;1НН+1 день",  # noqa: RUF001
        "Kimlik;GÖREV ADI;SÜRE;Öncüller / 1;a;3 gün; / 2;b;1 hafta;1BB+1 gün",
        "STT;Tên công việc;Thời lượng;Công việc trước / 1;a;3 ngày; / 2;b;1 tuần;1SS+1 ngày",
        "标识号,任务名称,工期,前置任务 / 1,a,3 个工作日, / 2,b,1周,1SS+1 个工作日",
        "ID,タスク名,期間(日),先行タスク / 1,a,3, / 2,b,5,1SS+1日",
        "ID,작업 이름,기간,선행 작업 / 1,a,3 일, / 2,b,1 주,1SS+1 일",
        "taskId,taskTitle,durationInDays,predecessorTaskIDs / 1,a,3, / 2,b,5,1 (SS+1)",
        "ID,Name,Duration,Predecessor Details / 1,a,3d, / 2,b,5d,1: SS 1",
        "ID,Name,Duration,Predecessors / 1,a,P3D, / 2,b,P1W,1-SS=P1D",
        "ID,Name,Days,Predecesors,Link type,Lag / 1,a,3,,, / 2,b,5,1,Start-to-Start,1",
    ],
)
def test_one_plan_in_many_tongues(solve, table):
    found = solve(table)
    assert (found.makespan, found.problem.time_unit, links(found)) == (6, "day", "1>2SS+1")
    assert [activity.name for activity in found.problem.activities] == ["a", "b"]


def test_no_language_takes_a_word_from_another():
    for section in ("units", "constraints"):
        for name, spellings in vocabulary(section).items():
            assert {meaning(section, spelling) for spelling in spellings} == {name}
    for role in ("duration", "predecessors", "successors", "start", "finish"):
        for spelling in vocabulary("headings")[role]:
            assert set(whole_roles(spelling)) - {"other"} == {role}, spelling


@pytest.mark.parametrize("language", languages())
@pytest.mark.parametrize("form", ["medium", "long", "full"])
def test_dates_in_every_language(language, form):
    for month in range(1, 13):
        day = datetime.date(2027, month, 14)
        cell = Cell.of_option("a date", babel.dates.format_date(day, form, language), {})
        cell.style.language = language
        assert cell.date() == day, cell.text


@pytest.mark.parametrize(
    "text",
    [
        "01 March 2027 5:00 CH",
        "2027年3月1日 下午5:00",
        "lun 01-03-27 5:00 p. m.",
        "Mon 27-03-01 17:00",
    ],
)
def test_halves_of_the_day_and_years_that_come_first(text):
    assert Cell.of_option("a date", text, {}).date() == datetime.datetime(2027, 3, 1, 17)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("id,duration,xyz / A,1, / B,1,A / C,1,A;B", "A>B A>C B>C"),
        ("id,duration,xyz / A,1,B / B,1,C / C,1,", "A>B B>C"),
        ("id,duration,team / 1,1, / 2,1,1 / 3,1,1 / 4,1,1", ""),
        ("A;10;- / B;4;A / C;7;A,B", "A>B A>C B>C"),
        ("id,duration,after / A,1,[] / B,1,['A'] / C,1,AB", "A>B A>C B>C"),
        ("id,duration,after / 1,1,0 / 2,1,1.0 / 3,1,1-2", "1>2 1>3 2>3"),
        ("id,duration,after / A,1 / B,1,A / C,1,A,B", "A>B A>C B>C"),
        ("id,duration,pred 1,pred 2 / A,1,, / B,1,A, / C,1,A,B", "A>B A>C B>C"),
        ("id,duration,after / A,1, / B,1,A / C,1,A / C,1,B", "A>B A>C B>C"),
        ("id,name,duration,after / A,Dig,1, / B,Pour,1,dig", "A>B"),
        ("name,duration,after / Test,1, / Fix,1,1 / Test,1,2", "1>2 2>3"),
        ("Unique ID,duration,after / 1,1, / 3,1,1 / 4,1,2 / 2,1,", "1>3 3>4"),
        ("WBS,name,duration,after / 1,P,9, / 1.1,a,1, / 1.2,b,1,2 / 2,c,1,3", "2>3 3>4"),
        ("WBS ID,name,duration,after / 1.1,Test,1, / 2.1,Test,1,1.1", "1.1>2.1"),
        ("activity,from,to,time / A,1,2,5 / B,2,3,1 / C,1,3,1 / D,3,4,1", "A>B B>D C>D"),
        ("activity,time / 1-2,5 / 2-3,1", "1-2>2-3"),
        ("id,duration,parent / A,1, / B,5,A", "A>B"),
        ("| id | days | after | / |---|---|---| / | A | 1 | | / | B | 1 | A |", "A>B"),
    ],
)
def test_links_by_their_content(solve, table, expected):
    assert links(solve(table)) == expected


@pytest.mark.parametrize(
    ("table", "option", "makespan"),
    [
        ("task,x,y / A,1,5 / B,2,3", "duration=x", 2),
        ("id,normal duration,quoted duration / A,1,5", "duration=normal duration", 1),
        ("id,duration,x,y / A,1,, / B,2,A, / C,4,B,A", "predecessors=x", 7),
        ("Unique ID,duration,after / 2,1, / 1,5, / 3,2,2", "linked_by=Unique ID", 5),
    ],
)
def test_two_readings_are_a_question_that_one_option_settles(solve, table, option, makespan):
    with pytest.raises(rcpsp.InputError, match=f'The headings are .* --column "{option}"'):
        solve(table)
    assert solve(table, column=dict([option.split("=")])).makespan == makespan


def test_a_text_table_is_never_of_unknown_format(tmp_path):
    (tmp_path / "x.csv").write_text("foo,bar\na,b\nc,d\n")
    assert "The headings are 'foo', 'bar'" in refused("rcpsp solve x.csv", tmp_path)
    assert "no heading 'baz'" in refused("rcpsp solve x.csv --column duration=baz", tmp_path)


@pytest.mark.parametrize(
    ("table", "ids"),
    [
        ("name,duration / Shed,9 /    Dig,4 /    Pour,2", ["Dig", "Pour"]),
        ("name,duration / Brief,1 /    Dig,4 /    Pour,2", ["Brief", "Dig", "Pour"]),
        ("id,duration / 1,20 / 1.1,2 / 1.2,3", ["1.1", "1.2"]),
        ("id,duration,after / 1,5, / 1.1,2,1", ["1", "1.1"]),
        ("id,duration,parent / P,, / A,1,P / B,1,P", ["A", "B"]),
        ("name,duration,after / Design,, / a,1, / Build,, / b,1,a", ["a", "b"]),
        ("id,wbs,duration / A,P.1,1 / B,P.1,1 / C,P.1.2,1 / D,P.1.2,1", ["A", "B", "C", "D"]),
    ],
)
def test_outlines(solve, table, ids):
    assert [activity.id for activity in solve(table).problem.activities] == ids


@pytest.mark.parametrize(
    ("table", "unit", "duration", "spread"),
    [
        ("id,a,m,b / A,1,2,6", "period", 2, (1, 6)),
        ("id,OPT,MOST,PESS,duration / A,1,2,6,", "period", 2, (1, 6)),
        ("id,Optimistic (a),Most likely (m),Pessimistic (b) / A,0.5,2,6", "period", 2, (0, 6)),
        ('id,durations / A,"(1, 2, 6)"', "period", 2, (1, 6)),
        ("id,duration / A,2-4 days", "day", 3, (2, 4)),
        ("id,duration_min,duration_max / A,2,4", "period", 3, (2, 4)),
        ("id,duration / A,1 1/2", "hour", 12, None),
        ("id,duration / A,1½ days", "hour", 12, None),
        ("id,duration / A,4:30", "minute", 270, None),
        ("id,duration,unit / A,2,weeks", "day", 10, None),
        ("id,duration,optimistic,pessimistic / A,2,5,1", "period", 2, None),
    ],
)
def test_durations(solve, table, unit, duration, spread):
    problem = solve(table).problem
    (mode,) = problem.activities[0].modes
    assert (problem.time_unit, mode.duration, mode.duration_range) == (unit, duration, spread)


@pytest.mark.parametrize(
    ("rows", "last", "words"),
    [
        ("A,,2027-03-01,2027-03-03, / B,,2027-03-08,2027-03-12,A", "03-10", "between start and"),
        ("A,10,2027-03-01,2027-03-10, / B,10,2027-03-11,2027-03-20,A", "03-20", "mon-sun"),
        ("A,,2027-03-01,2027-03-03, / B,,2027-03-03,2027-03-05,A", "03-04", "first day after"),
        ("A,3,01/03/2027,03/03/2027, / B,2,04/03/2027,05/03/2027,A", "03-05", "read as dmy"),
        ("A,3,27-03-01,27-03-03, / B,2,27-03-04,27-03-05,A", "03-05", "read as ymd"),
        ("A,,46447,46449, / B,,46450,46451,A", "03-05", "day numbers"),
        ("A,3,2027-03-01,2027-03-03, / B,2,2027-03-01,2027-03-02,A", "03-05", "break 1 of its"),
        ("A,3,2027-03-01,2027-03-03, / B,2,2027-03-15,2027-03-16,", "03-16", "has no links"),
        ("A,3,2027-03-01,TBD, / B,2,soon,,A", "03-05", "that are no date"),
    ],
)
def test_what_a_tables_own_dates_say(solve, caplog, rows, last, words):
    assert last_day(solve(f"id,duration,start,finish,after / {rows}")) == last
    assert words in caplog.text


def test_a_milestone_on_its_predecessors_last_day_breaks_no_link(solve, caplog):
    table = "A,3,2027-03-01,2027-03-03, / M,0,2027-03-03,2027-03-03,A / B,1,2027-03-04,2027-03-04,M"
    assert solve(f"id,duration,start,finish,after / {table}").makespan == 4
    assert "break" not in caplog.text and "put off" not in caplog.text


@pytest.mark.parametrize(
    ("table", "capacities"),
    [
        ("id,duration,resources / A,1,Ann / B,1,Ann;crew[3]", {"Ann": 1, "crew": 3}),
        ("id,duration,resources / A,1,2 masons / B,1,masons: 3", {"masons": 3}),
        ("id,duration,Resources / A,1,2 / B,1,3", {"Resources": 3}),
        ("id,duration,R1,R2 / A,1,2,0 / B,1,3,1", {"R1": 3, "R2": 1}),
    ],
)
def test_a_resource_without_a_capacity_gets_its_largest_demand(solve, caplog, table, capacities):
    found = solve(table)
    assert {r.name: r.capacity for r in found.problem.resources} == capacities
    assert found.makespan == 2 and caplog.text.count("largest single demand") == 1


def test_relative_and_replaced_capacities(solve, caplog):
    found = solve("id,duration,resources / A,1,x / B,1,x", capacity={"x": "+1"})
    assert found.makespan == 1
    rcpsp.parse(rcpsp.parse(found, capacity={"x": "2,1@5"}), capacity={"x": 3})
    assert "replaces a capacity that changes over time" in caplog.text


def test_projects_three_sheets(solve):
    found = solve(
        {
            "Tabla_Tareas": "Id,Nombre,Duración / 1,Lijar,3 días / 2,Lijar,2 días / 3,Ver,1 día",
            "Tabla_Recursos": "Id,Nombre,Tipo,Capacidad máxima / 1,Ana,Trabajo,150%",
            "Tabla_Asignación": "Nombre de tarea,Nombre del recurso,Unidades"
            " / Lijar,Ana,100% / Lijar,Ana,100% / Ver,Ana,50%",
        }
    )
    assert [a.modes[0].demands["Ana"] for a in found.problem.activities] == [1, 1, 0.5]
    assert found.makespan == 5


def test_primaveras_spreadsheet(solve):
    found = solve(
        {
            "TASK": "task_code,task_name,target_drtn_hr_cnt,start_date"
            " / Activity ID,Activity Name,Original Duration(d),(*)Start"
            " / A1,Dig,3,01-Mar-27* / A2,Lay,2,04-Mar-27 / A3,Fill,2,04-Mar-27",
            "TASKPRED": "pred_task_id,task_id,pred_type,lag_hr_cnt"
            " / Predecessor,Successor,Relationship Type,Lag(d) / A1,A2,SS,1 / A1,A3,FS,0",
            "TASKRSRC": "rsrc_id,task_id,target_qty_per_hr"
            " / Resource ID,Activity ID,Budgeted Units/Time / crew,A1,16/d / crew,A2,8h/d",
        }
    )
    assert (links(found), found.problem.resources[0].capacity) == ("A1>A2SS+1 A1>A3", 2)
    assert last_day(found) == "03-05"


def test_merged_cells_hidden_sheets_and_times(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "plan.xlsx") as book:
        hidden, sheet = book.add_worksheet("Tasks"), book.add_worksheet("Plan")
        sheet.activate()
        hidden.hide()
        for own in (hidden, sheet):
            own.write_row(0, 0, ["id", "duration", "resources"])
        hidden.write_row(1, 0, ["A", 99])
        for row, name in enumerate("AB", 1):
            sheet.write(row, 0, name)
            sheet.write(row, 1, datetime.time(4, 30), book.add_format({"num_format": "h:mm"}))
        sheet.merge_range(1, 2, 2, 2, "crane")
    assert rcpsp.solve(path)[0].makespan == 540
    assert rcpsp.solve(path, sheet="tasks")[0].makespan == 99


def test_formulas_that_were_never_calculated(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "plan.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "duration"])
        sheet.write_row(1, 0, ["A", "=2+3"])
    with pytest.raises(rcpsp.InputError, match=r"row 2, column B.*formula has no value"):
        rcpsp.parse(path)


def test_an_error_in_an_ods_file(tmp_path):
    def row(*cells):
        own = (
            f"<table:table-cell {kind}><text:p>{text}</text:p></table:table-cell>"
            for text, kind in cells
        )
        return f"<table:table-row>{''.join(own)}</table:table-row>"

    text, error = 'office:value-type="string"', 'calcext:value-type="error"'
    rows = row(("id", text), ("duration", text), ("after", text))
    rows += row(("A", text), ("1", text), ("#REF!", error))
    spaces = " ".join(
        f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext")
    )
    with zipfile.ZipFile(path := tmp_path / "plan.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<table:table table:name="Tasks">{rows}</table:table>'
        archive.writestr("content.xml", f"<office:document {spaces}>{table}</office:document>")
    with pytest.raises(rcpsp.InputError, match=r"row 2, column C.*formula has no value"):
        rcpsp.parse(path)


def test_faulty_money_stops_only_a_job_that_needs_it(solve, caplog):
    table = "id,duration,cost / A,2,100 / B,1,about 5k"
    assert not solve(table).problem.has_cash_flows and "'about 5k' is no number" in caplog.text
    with pytest.raises(rcpsp.InputError, match="line 3, column C"):
        solve(table, objective="npv", rate=0.01)


def test_the_users_own_columns_come_back(solve, tmp_path):
    found = solve("id,duration,Owner,Time,slack / A,2,=Ann,9,1")
    assert found.problem.activities[0].columns == {"Owner": "=Ann", "Time": "9"}
    rcpsp.write([found], path := tmp_path / "out.csv")
    assert next(csv.DictReader(io.StringIO(path.read_text())))["Owner"] == "'=Ann"
    assert rcpsp.parse(path)[0].problem == found.problem


@needs_shared
@pytest.mark.parametrize("name", ["error.xls", "error.ods", "formula-array.xlsx"])
def test_formulas_without_a_value_in_real_workbooks(name):
    with pytest.raises(rcpsp.InputError) as error:
        rcpsp.parse(SHARED / "cases/tables" / name)
    assert re.search(r"row 3, column C.*formula has no value", str(error.value))


@pytest.mark.parametrize(
    ("table", "options", "makespan"),
    [
        ("start,0 / A,4,start / B,5,start / C,1,A,B", {}, 6),
        ("A,,3,6 / B,A,2,1", {"column": {"duration": "3"}}, 5),
        ("Part,Start Week,End Week / a,1,2 / b,3,3", {}, 15),
        ("No,days,Dependency / 1,2,None / 2,3,Task 1", {}, 5),
        ("id,type,days,after,rel / A,Task,5,, / B,Task,3,A,SS", {}, 5),
        ("id,wbs,days,after / S,1.0,0, / A,1.1,2,S / B,2.0,5,A", {}, 7),
        ("id,days,after,constraint,constraint date / A,2,,CS_MSO,2027-03-01 / B,1,A,,", {}, 3),
        ("id,days,after,actual start / A,2,,FALSE / B,1,A,FALSE", {}, 3),
    ],
)
def test_odd_tables(solve, table, options, makespan):
    assert solve(table, **options).makespan == makespan
