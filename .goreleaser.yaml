# goreleaser release --snapshot --clean   builds everything into dist, and publishes nothing.
version: 2
project_name: xqtc

builds:
  - main: ./cmd/xqtc
    env: [CGO_ENABLED=0]
    flags: [-trimpath]
    tags: [urfave_cli_no_docs] # its writer of man pages slows every start
    ldflags: ["-s -w -X main.released={{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"
    targets: [linux_amd64, linux_arm64, darwin_amd64, darwin_arm64, windows_amd64, windows_arm64]

archives:
  - wrap_in_directory: true
    format_overrides:
      - goos: windows
        formats: [zip]
    files: [LICENSE, README.md, docs/*, testdata/catalog/*, testdata/invoice/*]

nfpms:
  - formats: [deb]
    file_name_template: "{{ .ConventionalFileName }}"
    section: devel
    maintainer: The xqtc project
    homepage: https://github.com/xqtc/xqtc
    license: MIT
    description: |-
      static type-checker for XQuery
      It proves that a query gives valid output for every valid input,
      or shows an input that breaks it.
    contents:
      - { src: LICENSE, dst: /usr/share/doc/xqtc/copyright }
      - { src: README.md, dst: /usr/share/doc/xqtc/README.md }
      - { src: docs, dst: /usr/share/doc/xqtc/docs, type: tree }

checksum:
  name_template: checksums.txt

release:
  draft: true
