"""Saves files from the dock in the background. It never overwrites a file that the project uses."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsProviderRegistry

from diffgeo.files import JobFiles, check_output, note_input
from diffgeo.progress import Progress
from diffgeo.terrain import files_read_for

from ..session import Session
from .dialogs import ask_file


def _sources_in_use(project: QgsProject) -> dict[str, str]:
    """Return a description for messages of each file that the project uses."""
    roles = {project.fileName(): "the project"}
    for layer in project.mapLayers().values():
        path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
        roles[path or layer.source()] = f"the layer '{layer.name()}'"
    return roles


class Exporter:
    """Asks for a file name, and writes the file in a background task."""

    def __init__(self, session: Session, window: Any) -> None:
        self._session, self._window = session, window

    def save(self, title: str, formats: dict[str, str], write: Callable[[Path, Progress], None]) -> None:
        """Ask for a file and write it. `write` runs in another thread, so it must not use QGIS objects."""
        session = self._session
        if (file := ask_file(self._window, title, formats)) is None:
            return
        roles, dem = _sources_in_use(session.project), session.dem() if session.has_terrain else None

        def work(progress: Progress) -> None:
            with JobFiles().running():
                for source, role in roles.items():
                    for each in files_read_for(source) if file.exists() else ():
                        note_input(each, role=role)
                check_output(file)
                if dem:
                    dem.check_spared(file)
                write(file, progress)

        session.say(f"Writing {file.name}…")
        session.tasks.start(
            f"diffgeo: {file.name}",
            work,
            lambda _: session.say(f"Wrote {file}.", replaces=True),
            session.complain,
        )
