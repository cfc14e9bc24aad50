from aps_compat.cli import console

if __name__ == "__main__":
    console()
