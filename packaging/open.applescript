-- Starts a window of hdrvis with the files that Finder hands over. See macos.sh.

on run
	showPictures({})
end run

on open theFiles
	showPictures(theFiles)
end open

on showPictures(theFiles)
	set theBinary to POSIX path of (path to resource "hdrvis" in directory "bin")
	set theCommand to quoted form of theBinary & " view --"
	repeat with theFile in theFiles
		set theCommand to theCommand & " " & quoted form of POSIX path of theFile
	end repeat
	do shell script theCommand & " >/dev/null 2>&1 &"
end showPictures
