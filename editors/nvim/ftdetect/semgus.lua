require("semlens.filetype")
