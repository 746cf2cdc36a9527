site_name: fishsim
strict: true
use_directory_urls: false  # so that the site can be read from a folder, with no server
hooks: [tools/site.py]
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
extra_css: [outputs.css]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions: [tables, pymdownx.superfences, pymdownx.highlight]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            preload_modules: [fishcore, lake_abm, marsh_abm, matrix_models, river_abm]
            extensions: [tools/site.py:FenceExamples]
            heading_level: 3
            docstring_section_style: list
            show_root_heading: true
            show_source: false
            show_bases: false
            members_order: source
            filters: ["!^_"]
            docstring_options: { warnings: false }
nav:
  - Start:
      - index.md
      - tutorial.md
      - notebooks.md
      - teaching.md
      - glossary.md
  - Lessons:
      - lesson1_tides_and_hypoxia.md
      - lesson2_predator_and_prey.md
      - lesson3_when_a_matrix_is_enough.md
      - lesson4_dams_and_warming.md
      - lesson5_write_your_own_agent.md
      - lesson6_from_surveys_to_an_answer.md
      - lesson7_write_your_own_system.md
  - The models: [marsh.md, barataria.md, lake.md, escanaba.md, river.md, west-brook.md, walleye.md, shad.md]
  - A system of your own: [own-system.md, processes.md]
  - Your own data: [your-data.md, restoration.md, your-lake.md, regulations.md, your-river.md, releases.md, fitting.md]
  - Bioenergetics: bioenergetics.md
  - Matrix models: [matrices.md, harvest.md]
  - Experiments: [sweeps.md, decisions.md, runs.md, extending.md, scripting.md]
  - Writing up: [writing-up.md, methods.md]
  - How far to trust it: [validation.md, studies.md, performance.md]
  - Reference: [reference.md, architecture.md]
