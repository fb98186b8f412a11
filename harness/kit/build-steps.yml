      # The cache is saved in a step of its own, since a job that fails would not save it.
      - id: restore
        uses: actions/cache/restore@v4
        with:
          path: .github/marksheet-source/target/release/marksheet
          key: marksheet-${{ hashFiles('.github/marksheet-source/src/**') }}
      - run: bash .github/marksheet --version
      - if: steps.restore.outputs.cache-hit != 'true'
        uses: actions/cache/save@v4
        with:
          path: .github/marksheet-source/target/release/marksheet
          key: ${{ steps.restore.outputs.cache-primary-key }}
