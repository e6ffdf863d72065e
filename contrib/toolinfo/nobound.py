"""BenchExec's tool-info module for nobound. See docs/ci.md."""

import json

from benchexec import result
from benchexec.tools.template import BaseTool2


def _report(output):
    """The JSON object among the lines that nobound printed."""
    for line in reversed(output):
        if line.startswith("{"):
            try:
                return json.loads(line)
            except ValueError:
                break  # Cut off by a limit.
    return {}


def _violated_property(violation):
    kind = violation["kind"]
    if kind == "pointer" and violation["message"].startswith(("free of", "double free")):
        return result.RESULT_FALSE_FREE
    return {
        "assert": result.RESULT_FALSE_REACH,
        "overflow": result.RESULT_FALSE_OVERFLOW,
        "bounds": result.RESULT_FALSE_DEREF,
        "pointer": result.RESULT_FALSE_DEREF,
        "leak": result.RESULT_FALSE_MEMTRACK,
    }.get(kind, result.RESULT_FALSE_PROP)


class Tool(BaseTool2):
    """nobound, an unbounded model checker for C."""

    def name(self):
        return "nobound"

    def executable(self, tool_locator):
        return tool_locator.find_executable("nobound")

    def version(self, executable):
        return self._version_from_tool(executable, line_prefix="nobound")

    def cmdline(self, executable, options, task, rlimits):
        settings = {
            "--property-file": task.property_file,
            "--data-model": (task.options or {}).get("data_model"),
            "--jobs": rlimits.cpu_cores,
            "--memory": rlimits.memory and rlimits.memory >> 20,
        }
        flags = [f"{flag}={value}" for flag, value in settings.items() if value]
        # The last use of a flag counts, so the benchmark's own options win.
        return [executable, "check", "--json", *flags, *options, "--", *task.input_files]

    def determine_result(self, run):
        report = _report(run.output)
        verdict = report.get("verdict")
        if verdict == "safe":
            return result.RESULT_TRUE_PROP
        if verdict == "unsafe":
            return _violated_property(report["violation"])
        return result.RESULT_UNKNOWN if verdict == "unknown" else result.RESULT_ERROR

    def get_value_from_output(self, output, identifier):
        value = _report(output).get(identifier)
        return None if value is None else str(value)
