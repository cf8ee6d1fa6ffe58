import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output
from support import own_template

from netkit.core.data.containers import networks_of
from netkit.core.data.describe import describe_data
from netkit.reports import section
from netkit.reports.execution import jupyter_kernel, notebook


@pytest.fixture
def tell_all(tmp_path, monkeypatch):
    """A template that shows all it is given, run without the seconds that a kernel takes.

    Its parameter `size` is a finding, or if it begins with "!" the message of an error.
    """

    def execute(template, parameters, *_, **__):
        outputs, said = [], str(parameters.get("size", ""))
        monkeypatch.setattr(
            section, "display", lambda data, raw: outputs.append(new_output("display_data", data))
        )
        part = section.Section(parameters["data"])
        data = part.data
        part.finding(f"{data!r} {said}")
        part.record("data", describe_data(data), items=getattr(data, "items", None))
        part.table(pd.concat([net.nodes for net in networks_of(data)]), "people")
        part.notes(text for net in networks_of(data) for text in (str(net.name), *net.notes))
        if getattr(data, "memberships", None) is not None:
            part.table(data.memberships, "memberships")
        if error := said[1:] if said.startswith("!") else None:
            outputs.append(new_output("error", ename="E", evalue=error, traceback=[error]))
        cell = new_code_cell(f"size = {said!r}", outputs=outputs)
        executed = new_notebook(
            cells=[cell], metadata={"papermill": {"parameters": {"size": said}}}
        )
        return notebook.ExecutedTemplate(template.name, executed, error)

    monkeypatch.setattr(notebook, "execute", execute)
    monkeypatch.setattr(jupyter_kernel.Kernel, "launch", lambda kernel: None)
    monkeypatch.chdir(tmp_path)
    return {"templates": own_template(tmp_path / "all.ipynb"), "progress": False}
