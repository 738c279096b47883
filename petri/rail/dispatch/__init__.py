"""The dispatcher's sorting sheet (Shelekhan 2019, §3.1, §4.1 and §4.2).

`traffic` finds a period's wagons, `choosing` tries plans for them, each a `trial` of the net as
`staging` prepares it. `sheet` is the result, which `printed` puts into `words` and `workbook`
saves.
"""
