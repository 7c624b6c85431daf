site_name: vcts-gym
site_dir: build/site
use_directory_urls: false # So that the pages also open from disk.
strict: true
exclude_docs: /hooks/
not_in_nav: /files/
validation: {omitted_files: warn, unrecognized_links: warn, absolute_links: warn, anchors: warn}

# The navigation is made by repository.py.
hooks:
  - docs/hooks/api.py
  - docs/hooks/settings.py
  - docs/hooks/columns.py
  - docs/hooks/examples.py
  - docs/hooks/repository.py

theme:
  name: material
  font: false # Web fonts would be fetched from the network.
  icon: {logo: material/train}
  palette: {primary: blue grey, accent: blue}
  features: [content.code.copy, navigation.indexes, search.highlight, toc.follow]
extra: {generator: false}
extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}} # As GitHub's.

plugins:
  - search:
      separator: '[\s\-_.=/,]+' # Finds `gap_m` in `spacing.gap_m=200`.
  - mkdocstrings:
      handlers:
        python:
          paths: [build/api]
          options:
            docstring_style: null
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true
