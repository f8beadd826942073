site_name: diffgeo
site_description: Diffraction loss, link budgets and coverage of radio links over real terrain
site_dir: build/site
strict: true
# So that the site also works from a folder, without a server.
use_directory_urls: false

theme:
  name: readthedocs
  # Otherwise the site would load a script from another host.
  highlightjs: false
  navigation_depth: 3
extra_css: [site.css]

markdown_extensions:
  - tables
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.highlight: { noclasses: true }
  - pymdownx.superfences

validation:
  nav: { omitted_files: warn, not_found: warn }
  links: { not_found: warn, anchors: warn, absolute_links: warn, unrecognized_links: warn }

nav:
  - Start: index.md
  - Tutorials:
      - tutorials/first-link.md
      - tutorials/network.md
      - tutorials/dem-tiles.md
      - tutorials/papers.md
  - How-to guides:
      - how-to/qgis.md
      - how-to/network.md
      - how-to/processing.md
      - how-to/command-line.md
      - how-to/python.md
      - how-to/planning.md
      - how-to/coverage.md
      - how-to/new-sites.md
      - how-to/low-antennas.md
      - how-to/measurements.md
  - Reference:
      - reference/glossary.md
      - reference/inputs.md
      - reference/fields.md
      - reference/commands.md
      - reference/python.md
      - reference/processing.md
      - reference/columns.md
      - reference/files.md
      - reference/terrain.md
      - reference/antennas.md
      - upgrading.md
  - Background:
      - background/verdicts.md
      - background/choosing-a-method.md
      - background/methods.md
      - background/models.md
      - background/validation.md
      - background/performance.md
      - development.md
