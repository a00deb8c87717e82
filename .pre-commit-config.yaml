repos:
  - repo: local
    hooks:
      - id: lint
        name: format and lint
        entry: scripts/lint --fix --quick
        language: script
        pass_filenames: false
