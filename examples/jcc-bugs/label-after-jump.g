u32 main() {
    goto next;
    label next:
    return 0;
}
