from .atomic import staged as staged
from .csv_out import write_csv as write_csv
from .logs import (
    column_in_si as column_in_si,
    find_column as find_column,
    read_log as read_log,
    read_times as read_times,
)
from .maps import read_map as read_map
from .reader import read as read, read_photo as read_photo
from .recording import NotThermogramError as NotThermogramError
from .rois import read_rois as read_rois
from .sources import find_files as find_files
from .text import read_text as read_text
from .writers import write_tiff as write_tiff, write_zarr as write_zarr
