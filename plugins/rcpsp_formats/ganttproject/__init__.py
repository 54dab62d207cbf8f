"""GanttProject's .gan."""
