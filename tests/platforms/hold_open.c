// hold_open FILE MILLISECONDS keeps a file open, as a viewer does, so that it cannot be replaced.
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

int main(int count, char **arguments) {
    HANDLE file = CreateFileA(arguments[1], GENERIC_READ, FILE_SHARE_READ, 0, OPEN_EXISTING, 0, 0);
    puts("open");
    fflush(stdout);
    Sleep(atoi(arguments[2]));
    return file == INVALID_HANDLE_VALUE;
}
