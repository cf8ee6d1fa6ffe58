"""The steps that an old copy of the overview template calls."""

from netkit.overview import describe
from netkit.reports.section import Section
from netkit.reports.sections import Adapter


class Plan(Adapter):
    def what_was_read(self, section: Section) -> None:
        colour = self.parameters["colour"]
        self.description = describe(self.data, colour=None if colour is None else str(colour))
        section.finding(self.description.summary())
        section.table(self.description.to_frame(), "structure")
        section.notes(self.description.notes)
        section.record("data", self.description)

    def attributes(self, section: Section) -> None:
        section.table(self.description.attributes, "attributes")

    def drawing(self, section: Section) -> None:
        section.figure(self.description.plot_overview(), caption="The network.")

    def degrees(self, section: Section) -> None:
        section.figure(self.description.plot_degrees(), caption="How many ties the nodes have.")
        section.table(self.description.degrees, "degrees", rows=0)
